#include "terrace/export/point_heights.hpp"

#include <cmath>
#include <limits>
#include <map>

#include "level_reader.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline exports {

std::vector<PointHeight> heights_at(TileSource& source, std::span<const LonLat> points,
                                    Interpolation method) {
  std::vector<PointHeight> heights(points.size(), {std::numeric_limits<double>::quiet_NaN()});
  const std::vector<SourceLayer> layers = layers_of(source.stored_dataset());
  std::size_t tiles = 0;
  for (const SourceLayer& layer : layers) {
    TileSource view = source.seen_from(layer.level);
    const Projector projector(view.dataset().geometry, view.dataset().extent);
    LevelReader reader(view, 0);
    // Taking a tile's points together decodes it once, however they are ordered.
    std::map<SamplePos, std::vector<std::pair<PointHeight*, GridPoint>>> by_tile;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const auto place = heights[i].inside ? std::nullopt : projector.to_grid(points[i]);
      if (!place || std::abs(place->x) + std::abs(place->y) > 2 * limits::kMaxCoordinate) continue;
      const SamplePos nearest = nearest_sample(*place);
      if (&layer == &layers.back() ? reader.inside(nearest) : layer.extent.contains(nearest)) {
        by_tile[{nearest.x >> kTileShift, nearest.y >> kTileShift}].emplace_back(&heights[i],
                                                                                 *place);
      }
    }
    tiles += by_tile.size();
    if (tiles > limits::kMaxBatchTiles) {
      throw Error(Fault::kTooLarge, "the points lie in more than " +
                                        std::to_string(limits::kMaxBatchTiles) +
                                        " tiles; send them in smaller batches");
    }
    const std::function sample = [&](SamplePos position) { return reader.sample(position); };
    for (const auto& [tile, wanted] : by_tile) {
      for (const auto& [height, place] : wanted)
        *height = {interpolate(method, place, sample), true};
    }
  }
  return heights;
}

}  // namespace terrace::inline exports
