#include "lossy.hpp"

#include <algorithm>
#include <cmath>

#include "terrace/quadtree/mesh_stream.hpp"
#include "tile_border.hpp"

namespace terrace::inline ingestion {
namespace {

constexpr std::uint8_t kNewHeight = 1;
constexpr std::uint8_t kOldSample = 2;

// Half a step for each of the vertices that bear on a sample.
constexpr Ticks kReservedFineSteps = kTileShift;

// Streams state errors to two digits, rounded up, which must not pass the user's threshold.
Ticks stateable_within(Ticks threshold) {
  const std::uint16_t code = encode_error(threshold);
  return decode_error(decode_error(code) > threshold ? code - 1 : code);
}

}  // namespace

Ticks fine_step_for(Ticks threshold) {
  Ticks step = 1;
  while (1000 * std::int64_t{step} <= threshold) step *= 10;
  return step;
}

void inherit_surface(PyramidStore& store, const DatasetInfo& dataset, WorkingTile& draft) {
  if (dataset.mesh.lossy == 0) return;
  const Ticks fine_step = fine_step_for(dataset.mesh.lossy);
  const auto stored_patch = [&](TileKey key) {
    const auto stored = store.read(key, TilePart::kMesh);
    return stored ? std::optional(decode_mesh(key, {}, *stored)) : std::nullopt;
  };
  if (const auto own = stored_patch(draft.tile.key)) {
    draft.tile.heights = heights_of(*own, fine_step);
    draft.tile.errors = own->errors;
    draft.summary.step = own->step;
    draft.inherited.assign(kTileVertices, 1);
    return;
  }
  draft.summary.step = Step::from_exponent(Step::kMaxExponent);
  for_each_around([&](int dx, int dy) {
    const auto other = stored_patch(draft.tile.key.neighbour(dx, dy));
    if (!other) return;
    const std::vector<Ticks> heights = heights_of(*other, fine_step);
    draft.inherited.resize(kTileVertices);
    for_each_shared_vertex(dx, dy, [&](int there, Vertex here) {
      draft.tile.heights[vertex_index(here)] = heights[vertex_index(border_vertex(there))];
      draft.inherited[vertex_index(here)] = 1;
    });
  });
}

Step step_for_storing(const WorkingTile& draft) {
  const MeshTile& tile = draft.tile;
  if (draft.inherited.empty()) return Step::dividing(tile.heights);
  std::vector<Ticks> stored;
  stored.reserve(kTileVertices);
  for (const Vertex corner : kTileCorners) stored.push_back(tile.heights[vertex_index(corner)]);
  for (int i = 0; i < kTileVertices; ++i) {
    if (tile.rungs[i] > 0) stored.push_back(tile.heights[i]);
  }
  return std::min(draft.summary.step, Step::dividing(stored));
}

LossyRule::LossyRule(const WorkingTile& draft, std::span<const std::uint8_t> measured,
                     const DatasetInfo& dataset)
    : draft_(draft), new_loss_(draft.summary.loss), bound_(draft.summary.loss) {
  const Ticks threshold = dataset.mesh.lossy;
  if (threshold == 0) return;
  if (draft.inherited.empty()) {
    coarsest_step_ = Step::dividing(draft.tile.heights);
  } else {
    Traits traits(kTileVertices);
    std::vector<Ticks> renewed;
    for (int i = 0; i < kTileVertices; ++i) {
      if (!draft.inherits(i)) {
        traits[i] = kNewHeight;
        renewed.push_back(draft.tile.heights[i]);
      } else if (measured[i] != 0) {
        traits[i] = kOldSample;
      }
    }
    diamonds_ = traits_of_diamonds(draft.tile.key, traits);
    has_new_heights_ = !renewed.empty();
    new_loss_ = draft.new_loss;
    coarsest_step_ = std::min(draft.summary.step, Step::dividing(renewed));
  }
  const Ticks fine_step = fine_step_for(threshold);
  const Ticks reserve = dataset.layered() ? 0 : kReservedFineSteps * fine_step;
  const Ticks least_room = dataset.layered() ? 2 * fine_step : reserve;
  bound_ =
      std::max({bound_, stateable_within(threshold), round_error_up(1.0 * new_loss_ + least_room)});
  // The grid stream rounds the surface to the tile's step, which later edits may make finer.
  const Ticks room = bound_ - new_loss_;
  Ticks most = room;
  for (Ticks step = coarsest_step_.ticks(); step > 1; step /= 10) {
    most = std::min(most, room / step * step + step / 2 - 1);
  }
  droppable_ = std::max(0, most - reserve);
}

std::pair<Ticks, Rung> LossyRule::judge(int index, Ticks distance, double importance) const {
  const int under = diamonds_.empty() ? kNewHeight : diamonds_[index];
  const Rung old_rung = diamonds_.empty() ? 0 : draft_.tile.rungs[index];
  const Ticks unknown = (under & kOldSample) != 0 ? bound_ : new_loss_;
  const Ticks error = round_error_up(1.0 * distance + unknown);
  if ((under & kNewHeight) == 0) return {std::min(error, draft_.tile.errors[old_rung]), old_rung};
  if (under == kNewHeight && importance <= droppable_) return {distance > 0 ? error : 0, old_rung};
  return {error, std::max(old_rung, rung_covering(round_error_up(importance + unknown)))};
}

}  // namespace terrace::inline ingestion
