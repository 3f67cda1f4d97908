#include "terrace/export/point_heights.hpp"

#include <cmath>
#include <map>

#include "level_reader.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/geodesy/projector.hpp"
#include "terrace/terrain/point_sampler.hpp"

namespace terrace::inline exports {

std::vector<PointHeight> heights_at(TileSource& source, std::span<const LonLat> points,
                                    Interpolation method) {
  const Projector projector(source.stored_dataset().geometry, source.stored_dataset().extent);
  std::vector<GridPoint> placed(points.size());
  std::ranges::transform(points, placed.begin(), [&](LonLat point) {
    return projector.to_grid(point).value_or(GridPoint{NAN, NAN});
  });
  return heights_at(source, std::span<const GridPoint>(placed), method);
}

std::vector<PointHeight> heights_at(TileSource& source, std::span<const GridPoint> points,
                                    Interpolation method) {
  const PointSampler sampler(source.stored_dataset());
  // Taking a tile's points together decodes it once, however they are ordered.
  using ByTile = std::map<SamplePos, std::vector<std::pair<std::size_t, LevelPoint>>>;
  std::map<int, ByTile> by_level;
  std::size_t tiles = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const std::optional<LevelPoint> place = sampler.locate(points[i]);
    if (!place) continue;
    const SamplePos nearest = nearest_sample(place->point);
    auto& wanted = by_level[place->level][{nearest.x >> kTileShift, nearest.y >> kTileShift}];
    if (wanted.empty() && ++tiles > limits::kMaxBatchTiles) {
      throw Error(Fault::kTooLarge, "the points lie in more than " +
                                        std::to_string(limits::kMaxBatchTiles) +
                                        " tiles; send them in smaller batches");
    }
    wanted.emplace_back(i, *place);
  }
  std::vector<PointHeight> heights(points.size(), {NAN});
  for (const auto& [level, by_tile] : by_level) {
    TileSource view = source.seen_from(level);
    LevelReader reader(view, 0);
    const PointSampler::ReadSample read = [&](SamplePos at) { return reader.sample(at); };
    for (const auto& [tile, wanted] : by_tile) {
      for (const auto& [i, place] : wanted)
        heights[i] = {sampler.height(place, method, read).value(), true};
    }
  }
  return heights;
}

}  // namespace terrace::inline exports
