#include "terrace/export/point_heights.hpp"

#include <cmath>
#include <map>

#include "level_reader.hpp"
#include "terrace/core/parallel_for.hpp"
#include "terrace/geodesy/projector.hpp"
#include "terrace/store/point_batch.hpp"
#include "terrace/terrain/point_sampler.hpp"

namespace terrace::inline exports {

std::vector<PointHeight> heights_at(TileSource& source, std::span<const LonLat> points,
                                    Interpolation method, int threads) {
  const Projector projector(source.stored_dataset().geometry, source.stored_dataset().extent);
  std::vector<GridPoint> placed(points.size());
  std::ranges::transform(points, placed.begin(), [&](LonLat point) {
    return projector.to_grid(point).value_or(GridPoint{NAN, NAN});
  });
  return heights_at(source, std::span<const GridPoint>(placed), method, threads);
}

std::vector<PointHeight> heights_at(TileSource& source, std::span<const GridPoint> points,
                                    Interpolation method, int threads) {
  const PointSampler sampler(source.stored_dataset());
  // Taking a tile's points together decodes it once, however they are ordered.
  using Wanted = std::vector<std::pair<std::size_t, LevelPoint>>;
  std::map<std::pair<int, SamplePos>, Wanted> by_tile;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const std::optional<LevelPoint> place = sampler.locate(points[i]);
    if (!place) continue;
    const SamplePos nearest = nearest_sample(place->point);
    by_tile[{place->level, {nearest.x >> kTileShift, nearest.y >> kTileShift}}].emplace_back(
        i, *place);
    check_tiles_of_batch(by_tile.size());
  }
  std::vector<const Wanted*> groups;
  groups.reserve(by_tile.size());
  for (const auto& [tile, wanted] : by_tile) groups.push_back(&wanted);
  std::vector<PointHeight> heights(points.size(), {NAN});
  parallel_for(groups.size(), threads, [&](std::size_t group) {
    TileSource view = source.seen_from(groups[group]->front().second.level);
    view.keep_heights_on_disk();
    LevelReader reader(view, 0);
    const PointSampler::ReadSample read = [&](SamplePos at) { return reader.sample(at); };
    for (const auto& [i, place] : *groups[group])
      heights[i] = {sampler.height(place, method, read).value(), true};
  });
  return heights;
}

}  // namespace terrace::inline exports
