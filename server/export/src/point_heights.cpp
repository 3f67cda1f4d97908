#include "terrace/export/point_heights.hpp"

#include <cmath>
#include <limits>
#include <map>

#include "level_reader.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace {

std::vector<PointHeight> heights_at(TileSource& source, std::span<const LonLat> points,
                                    Interpolation method) {
  const DatasetInfo& dataset = source.dataset();
  const auto places = Projector(dataset.geometry, dataset.extent).to_grid(points);
  LevelReader reader(source, level_for(dataset, 0));
  // Taking a tile's points together decodes it once, however they are ordered.
  std::map<SamplePos, std::vector<std::size_t>> by_tile;
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (!places[i] || std::abs(places[i]->x) + std::abs(places[i]->y) > 2 * limits::kMaxCoordinate)
      continue;
    const SamplePos nearest = nearest_sample(*places[i]);
    if (reader.inside(nearest))
      by_tile[{nearest.x >> kTileShift, nearest.y >> kTileShift}].push_back(i);
  }
  if (by_tile.size() > limits::kMaxBatchTiles) {
    throw Error(Fault::kTooLarge, "the points lie in more than " +
                                      std::to_string(limits::kMaxBatchTiles) +
                                      " tiles; send them in smaller batches");
  }
  std::vector<PointHeight> heights(points.size(), {std::numeric_limits<double>::quiet_NaN()});
  const std::function sample = [&](SamplePos position) { return reader.sample(position); };
  for (const auto& [tile, indices] : by_tile) {
    for (const std::size_t i : indices)
      heights[i] = {interpolate(method, *places[i], sample), true};
  }
  return heights;
}

}  // namespace terrace
