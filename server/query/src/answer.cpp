#include "terrace/query/answer.hpp"

#include "grid_selection.hpp"
#include "mask_selection.hpp"
#include "mesh_selection.hpp"
#include "sent_tiles.hpp"
#include "sketch_selection.hpp"
#include "terrace/core/error.hpp"
#include "terrace/proto/messages.hpp"
#include "terrace/proto/stream_kinds.hpp"

namespace terrace::inline query {
namespace {

// Exact voids can outweigh a whole budget, so they get no more than this part of it.
constexpr std::uint64_t kMaskShareDivisor = 3;

Selection select_for(const Planning& planning, Via via, MaxError quality) {
  const Ticks tolerance = tolerance_in_ticks(quality.metres);
  if (via == Via::kSketch) return select_sketch(planning, tolerance);
  if (via == Via::kGrid) return select_grid(planning, tolerance);
  return select_mesh_for(planning, select_masks(planning), tolerance);
}

Selection select_for(const Planning& planning, Via via, MaxBytes quality) {
  // Trying a finer answer than fits must stay within the limit on answers.
  const std::uint64_t budget = std::min<std::uint64_t>(quality.bytes, limits::kMaxAnswerBytes / 8);
  const Selection masks = select_masks_within(planning, budget / kMaskShareDivisor);
  Selection selection = via == Via::kSketch ? select_sketch_within(planning, masks, budget)
                        : via == Via::kGrid ? select_grid_within(planning, masks, budget)
                                            : select_mesh_within(planning, masks, budget);
  if (const std::uint64_t least = planning.wire_bytes(selection); least > budget) {
    throw Error(Fault::kBadRequest,
                "the byte budget is too small for any picture of this region; "
                "raise it by " +
                    std::to_string(2 * (least - budget)) + " or more");
  }
  return selection;
}

Selection select_for(const Planning& planning, Via via, AutoQuality /*quality*/) {
  if (via == Via::kSketch) return select_sketch_automatically(planning);
  Selection grid = select_grid_automatically(planning);
  if (via == Via::kGrid) return grid;
  return select_mesh_for(planning, select_masks(planning), grid.error());
}

}  // namespace

std::int64_t raster_samples(TileSource& source, Request request) {
  request.via = Via::kGrid;
  return frame_query(source, {.request = std::move(request), .reads = kinds_to_list()})
      .region.frame()
      .area();
}

Plan outline_of_answer(TileSource& source, const Query& query) {
  Framing framing = frame_query(source, query);
  TileSource seen = source.seen_from(framing.view.level);
  const AnswerOptions options;
  return Planning(seen, std::move(framing), query, options).assemble({}).plan;
}

void expand_held_steps(TileSource& source, Query& query, AnswerOptions options) {
  if (!query.held_steps) return;
  options.before = nullptr;
  Query earlier{.request = query.request, .reads = query.reads};
  for (const HeldStep& step : query.held_steps->steps) {
    earlier.request.quality = MaxError{step.max_error};
    earlier.request.direct = step.direct;
    earlier.held = answer_query(source, earlier, options).plan.targets();
  }
  if (checksum_of(earlier.held) != query.held_steps->checksum)
    throw Error(Fault::kConflict, "the earlier answers would now differ; list their streams");
  query.held.insert(query.held.end(), earlier.held.begin(), earlier.held.end());
}

Answer answer_query(TileSource& source, const Query& query, const AnswerOptions& options) {
  Framing framing = frame_query(source, query);
  TileSource seen = source.seen_from(framing.view.level);
  const Planning planning(seen, std::move(framing), query, options);
  if (!query.tiles.empty()) return planning.assemble(select_tiles(planning, query.tiles));
  const Selection selection = std::visit(
      [&](const auto& quality) { return select_for(planning, query.request.via, quality); },
      query.request.quality);
  remember_sent_tiles(planning, selection);
  return planning.assemble(selection);
}

}  // namespace terrace::inline query
