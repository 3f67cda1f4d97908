// Rays in batches, from tile to tile.

#include "ray_index.hpp"

#include <algorithm>
#include <array>

#include "terrace/core/error.hpp"
#include "terrain_state.hpp"

namespace terrace {
namespace {

// Null where the frame is not simply one answer's tiles.
const Surface* plain_surface(const Terrain::State& state) {
  return state.pieced() || !state.region.wrapped.empty() ? nullptr : &state.answers.front();
}

// A coarse tile is taken as it is. All else is cut into tiles of level 0.
TileKey ray_key_at(const Terrain::State& state, SamplePos cell) {
  const Surface* surface = plain_surface(state);
  if (const JoinedTile* tile = surface != nullptr ? surface->tile_at(cell) : nullptr)
    return tile->streams().id.tile;
  return {0, static_cast<std::int32_t>(cell.x >> kTileShift),
          static_cast<std::int32_t>(cell.y >> kTileShift)};
}

RayTile make_ray_tile(const Terrain::State& state, TileKey key) {
  std::vector<double> metres(kTileVertices);
  if (key.level == 0) {
    state.read(key.samples(), metres, Surface::Decoded::kKeep);
    return {key, metres, {0, 0, kTileCells, kTileCells}};
  }
  const Surface& surface = state.answers.front();
  const SamplePos first = key.position(0, 0);
  std::ranges::transform(surface.tile_at(first)->lattice().heights, metres.begin(),
                         [](double ticks) { return to_metres(ticks).value; });
  // Its last cells end on the samples of its neighbours.
  const Window inside =
      refined(state.region.window.clipped(key.owned()).shifted(-first.x, -first.y), -key.level);
  const bool whole = state.region.runs.empty() && !surface.has_mask_within(key.owned());
  return {key, metres,
          whole ? Window{inside.x0, inside.y0, inside.x1 - 1, inside.y1 - 1} : Window()};
}

// Narrows a range of shares to where a coordinate lies between two values.
void clip_shares(double& begin, double& end, double from, double run, double low, double high) {
  if (run == 0) {
    if (from < low || from > high) end = -1;
    return;
  }
  const double per_unit = 1 / run;
  begin = std::max(begin, ((run > 0 ? low : high) - from) * per_unit);
  end = std::min(end, ((run > 0 ? high : low) - from) * per_unit);
}

class RayCaster {
 public:
  explicit RayCaster(const Terrain::State& state)
      : state_(state),
        // A lossy store and then the answer may each have moved a height.
        ceiling_(to_metres(1.0 * state.dataset.highest + state.dataset.loss +
                           state.error.value_or(limits::kMaxError) + 1)
                     .value),
        careful_([this](double begin, double end) {
          return state_.walk_to_hit(segment_->from, segment_->to, begin, end).value_or(NAN);
        }) {}
  RayCaster(const RayCaster&) = delete;
  RayCaster& operator=(const RayCaster&) = delete;

  double first_hit(const Segment& segment) {
    // Far enough for any real ray, and near enough that whole numbers stay distinct.
    constexpr double kFurthest = 1e14;
    segment_ = &segment;
    const GridPoint a = state_.to_frame(segment.from.place);
    const GridPoint b = state_.to_frame(segment.to.place);
    const double z = segment.from.height.value;
    const FrameRay ray{a.x, a.y, z, b.x - a.x, b.y - a.y, segment.to.height.value - z};
    const Window& frame = state_.frame;
    double share = 0;
    double end = 1;
    clip_shares(share, end, ray.x, ray.dx, static_cast<double>(frame.x0),
                static_cast<double>(frame.x1 - 1));
    clip_shares(share, end, ray.y, ray.dy, static_cast<double>(frame.y0),
                static_cast<double>(frame.y1 - 1));
    clip_shares(share, end, ray.z, ray.dz, -kFurthest, ceiling_);
    const bool sound =
        std::abs(a.x) + std::abs(a.y) + std::abs(b.x) + std::abs(b.y) + std::abs(ray.dz) <
        kFurthest;
    if (!sound || share > end) return NAN;

    const auto within = [](double at, std::int64_t first, std::int64_t last) {
      return std::max(
          first,
          std::min(first + static_cast<std::int64_t>(at - static_cast<double>(first)), last));
    };
    SamplePos cell{within(ray.x + share * ray.dx, frame.x0, frame.x1 - 2),
                   within(ray.y + share * ray.dy, frame.y0, frame.y1 - 2)};
    while (frame.contains(cell)) {
      const RayTile& tile = tile_at(cell);
      const Window square = tile.key().owned();
      const auto leaves = [](double from, double run, std::int64_t low, std::int64_t high) {
        return run == 0 ? HUGE_VAL : (static_cast<double>(run > 0 ? high : low) - from) / run;
      };
      const double to_x = leaves(ray.x, ray.dx, square.x0, square.x1);
      const double to_y = leaves(ray.y, ray.dy, square.y0, square.y1);
      const double exit = std::max(share, std::min({to_x, to_y, end}));
      const double hit = tile.first_hit(ray, share, exit, careful_);
      if (!std::isnan(hit) || exit >= end) return hit;
      share = exit;
      cell = {to_x <= to_y ? (ray.dx > 0 ? square.x1 : square.x0 - 1)
                           : within(ray.x + share * ray.dx, square.x0, square.x1 - 1),
              to_x > to_y ? (ray.dy > 0 ? square.y1 : square.y0 - 1)
                          : within(ray.y + share * ray.dy, square.y0, square.y1 - 1)};
    }
    return NAN;
  }

 private:
  const RayTile& tile_at(SamplePos cell) {
    const RayTile*& recent = recent_[(cell.y >> kTileShift & 7) * 8 + (cell.x >> kTileShift & 7)];
    if (recent == nullptr || !recent->key().owned().contains(cell))
      recent = &state_.rays->tile_at(state_, cell);
    return *recent;
  }

  const Terrain::State& state_;
  double ceiling_;
  const Segment* segment_ = nullptr;
  RayTile::Careful careful_;
  std::array<const RayTile*, 64> recent_{};
};

}  // namespace

const RayTile& RayIndex::tile_at(const Terrain::State& state, SamplePos cell) const {
  const TileKey key = ray_key_at(state, cell);
  std::unique_lock lock(mutex_);
  std::shared_ptr<Lazy<RayTile>>& slot = tiles_[key];
  if (!slot) slot = std::make_shared<Lazy<RayTile>>();
  const Lazy<RayTile>& tile = *slot;
  lock.unlock();
  return tile.get([&] { return make_ray_tile(state, key); });
}

void RayIndex::make_all(const Terrain::State& state) const {
  std::vector<SamplePos> cells;
  if (const Surface* surface = plain_surface(state)) {
    for (const auto& [tile, part] : surface->tile_parts()) cells.push_back({part.x0, part.y0});
  } else {
    for (const TileKey key : tiles_owning(state.frame, 0)) cells.push_back(key.position(0, 0));
  }
  for (const SamplePos cell : cells) tile_at(state, cell);
}

void RayIndex::inherit(const Terrain::State& state, const Terrain::State& earlier) {
  const Surface* now = plain_surface(state);
  const Surface* before = plain_surface(earlier);
  if (now == nullptr || before == nullptr) return;
  const std::lock_guard lock(earlier.rays->mutex_);
  for (const auto& [key, tile] : earlier.rays->tiles_) {
    if (now->same_as(*before, key.samples())) tiles_[key] = tile;
  }
}

void Terrain::first_hits(std::span<const Segment> segments, std::span<double> shares) const {
  if (shares.size() != segments.size())
    throw Error(Fault::kBadRequest, "the spans differ in size; give a share for each segment");
  RayCaster caster(*state_);
  std::ranges::transform(segments, shares.begin(),
                         [&](const Segment& segment) { return caster.first_hit(segment); });
}

}  // namespace terrace
