#include "base_level.hpp"

#include <algorithm>
#include <cmath>

#include "leaf_ranking.hpp"
#include "lossy.hpp"
#include "terrace/quadtree/mesh_stream.hpp"

namespace terrace::inline ingestion {
namespace {

bool has_ground_in(const WorkingTile& draft, const Window& vertices) {
  for (auto y = vertices.y0; y < vertices.y1; ++y) {
    const auto row =
        std::span(draft.provenance).subspan(y * kTileSide + vertices.x0, vertices.width());
    if (std::ranges::count(row, kNoSource) < vertices.width()) return true;
  }
  return false;
}

}  // namespace

WorkingTile BaseLevel::stored_draft(TileKey key) {
  const auto loss_of = [&](TileKey tile) {
    return TileSummary::from_bytes(store_.require(tile, TilePart::kSummary)).loss;
  };
  if (auto border = read_border(store_, key)) {
    return {decode_whole(key, store_.require(key, TilePart::kMesh), recent_),
            std::move(border->provenance),
            {.loss = loss_of(key)}};
  }
  // A new tile starts with the samples that its neighbours have on its border.
  WorkingTile draft{.tile = {.key = key}};
  for_each_around([&](int dx, int dy) {
    const auto border = read_border(store_, key.neighbour(dx, dy));
    if (!border) return;
    bool adopted = false;
    for_each_shared_vertex(dx, dy, [&](int there, Vertex here) {
      draft.provenance[vertex_index(here)] = border->provenance[vertex_index(border_vertex(there))];
      draft.tile.heights[vertex_index(here)] = border->heights[there];
      adopted |= draft.known(vertex_index(here));
    });
    if (adopted) draft.summary.loss = std::max(draft.summary.loss, loss_of(key.neighbour(dx, dy)));
  });
  return draft;
}

void BaseLevel::overlay(WorkingTile& draft, const SampleSource& source, const Window& part,
                        std::span<std::uint8_t> taken) {
  std::vector<double> metres(part.area());
  Provenance coarseness(part.area());
  source.read(part, metres, coarseness);
  Rounding round(source.precision);
  Ticks* const heights = draft.tile.heights.data();
  std::uint8_t* const provenance = draft.provenance.data();
  const Window samples = draft.tile.key.samples();
  const Window owned = part.clipped(draft.tile.key.owned());
  const bool restores = static_cast<bool>(overlay_.restored_loss);
  TileStep step{.window = owned.shifted(-samples.x0, -samples.y0)};
  if (restores || source.makes_voids || has_ground_in(draft, step.window)) {
    step.marks.resize(owned.area());
    step.samples.resize(owned.area());
  }
  const bool marks = !step.marks.empty();
  bool any_found = false;
  bool any_owned = false;
  bool any_taken = false;
  for (auto y = part.y0; y < part.y1; ++y) {
    const double* const row = &metres[part.offset_of({part.x0, y})];
    const std::uint8_t* const row_coarseness = &coarseness[part.offset_of({part.x0, y})];
    const auto first = static_cast<int>(samples.offset_of({part.x0, y}));
    const std::int64_t owned_width = y < owned.y1 ? owned.width() : 0;
    for (int x = 0, width = static_cast<int>(part.width()); x < width; ++x) {
      if (std::isnan(row[x])) continue;
      any_found = true;
      const int i = first + x;
      const Sample there =
          provenance[i] != kNoSource ? Sample{heights[i], provenance[i]} : Sample();
      const Sample brought =
          row[x] == kMakeVoid ? Sample()
                              : Sample{round({row[x]}), std::min<std::uint8_t>(row_coarseness[x],
                                                                               kInterpolated - 1)};
      const bool takes = restores || brought.covers(there);
      any_owned |= x < owned_width;
      if (marks && x < owned_width) {
        const auto at = owned.offset_of({part.x0 + x, y});
        step.marks[at] = takes ? Mark::kTaken : Mark::kHidden;
        step.samples[at] = takes ? there : brought;
      }
      if (!takes) continue;
      heights[i] = brought.height;
      provenance[i] = brought.coarseness;
      draft.renew(i);
      taken[i] = 1;
      any_taken = true;
    }
  }
  if (!any_found) return;
  found_a_height_ = true;
  const Ticks loss = (restores ? 0 : round.loss()) + source.earlier_loss;
  if (any_taken) draft.new_loss = std::max(draft.new_loss, loss);
  if (any_owned) overlay_.record(source, draft.tile.key, std::move(step), loss);
}

void BaseLevel::overlay(WorkingTile& draft) {
  const Window samples = draft.tile.key.samples();
  std::vector<std::uint8_t> taken(kTileVertices);
  for (const SampleSource* source : overlay_.sources) {
    for (const Window& covered : source->coverage) {
      if (const Window part = covered.clipped(samples); !part.empty())
        overlay(draft, *source, part, taken);
    }
  }
  int kept = 0;
  for (int i = 0; i < kTileVertices; ++i) kept += draft.known(i) && taken[i] == 0 ? 1 : 0;
  draft.summary.loss = std::max(kept > 0 ? draft.summary.loss : 0, draft.new_loss);
  if (overlay_.restored_loss && dataset_.mesh.lossy == 0)
    draft.summary.loss = overlay_.restored_loss(draft.tile.key);
}

std::optional<WorkingTile> BaseLevel::gather(TileKey key) {
  WorkingTile draft = stored_draft(key);
  inherit_surface(store_, dataset_, draft);
  overlay(draft);
  return with_leaf_summary(std::move(draft));
}

std::optional<WorkingTile> with_leaf_summary(WorkingTile draft) {
  Ticks lowest = limits::kMaxHeight;
  Ticks highest = -limits::kMaxHeight;
  for (int i = 0; i < kTileVertices; ++i) {
    const Ticks known = -int{draft.known(i)};
    const Ticks height = draft.tile.heights[i] & known;
    lowest = std::min(lowest, height | (limits::kMaxHeight & ~known));
    highest = std::max(highest, height | (-limits::kMaxHeight & ~known));
  }
  TileSummary& summary = draft.summary;
  summary.lowest = lowest;
  summary.highest = highest;
  for (int y = 0; y < kTileCells; ++y) {
    summary.valid_samples +=
        kTileCells -
        std::ranges::count(std::span(draft.provenance).subspan(vertex_index(0, y), kTileCells),
                           kNoSource);
  }
  if (summary.valid_samples == 0) return std::nullopt;
  return draft;
}

std::vector<std::uint8_t> measured_vertices(WorkingTile& draft) {
  std::vector<std::uint8_t> valid(kTileVertices);
  for (int i = 0; i < kTileVertices; ++i) valid[i] = draft.provenance[i] < kInterpolated ? 1 : 0;
  std::ranges::replace(draft.provenance, kInterpolated, std::uint8_t{0});
  return valid;
}

void BaseLevel::measure(WorkingTile& draft) {
  rank_leaf(draft, measured_vertices(draft), dataset_);
}

VoidMask BaseLevel::mask_of(const WorkingTile& draft) {
  CellCovers cells(kTileCells * kTileCells);
  if (draft.summary.valid_samples == std::ssize(cells)) return VoidMask::uniform(Cover::kValid);
  for (int y = 0; y < kTileCells; ++y) {
    for (int x = 0; x < kTileCells; ++x) {
      cells[y * kTileCells + x] = draft.known(vertex_index(x, y)) ? Cover::kValid : Cover::kVoid;
    }
  }
  return VoidMask(std::move(cells));
}

}  // namespace terrace::inline ingestion
