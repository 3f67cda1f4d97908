#include "terrace/core/levels.hpp"
#include "terrace/core/error.hpp"

#include <cmath>

namespace terrace {

Window refined(const Window& window, int doublings) {
  if (window.empty()) return {};
  if (doublings >= 0) {
    const std::int64_t scale = std::int64_t{1} << doublings;
    return {window.x0 * scale, window.y0 * scale, (window.x1 - 1) * scale + 1,
            (window.y1 - 1) * scale + 1};
  }
  const int shift = -doublings;
  return {-(-window.x0 >> shift), -(-window.y0 >> shift), ((window.x1 - 1) >> shift) + 1,
          ((window.y1 - 1) >> shift) + 1};
}

Window coarsened_around(const Window& window, int halvings) {
  if (window.empty()) return {};
  return {window.x0 >> halvings, window.y0 >> halvings, 1 - ((1 - window.x1) >> halvings),
          1 - ((1 - window.y1) >> halvings)};
}

Window samples_around(const Window& window, int from, int to) {
  return to > from ? coarsened_around(window, to - from) : refined(window, from - to);
}

std::vector<Window> parts_of(const SourceLayer& layer) {
  return layer.parts.empty() && !layer.extent.empty() ? std::vector{layer.extent} : layer.parts;
}

int coarsest_raster_level(const DatasetInfo& dataset) {
  int level = top_level_of(dataset.extent);
  while (level > 0 && refined(dataset.extent, -level).empty()) --level;
  return std::max(level, dataset.coarsest_level);
}

void check_level(int level, int finest, int coarsest) {
  if (level >= finest && level <= coarsest) return;
  throw Error(Fault::kBadRequest, "the dataset has levels " + std::to_string(finest) + " to " +
                                      std::to_string(coarsest) +
                                      " for this; choose one in that range");
}

GridGeometry grid_of_level(GridGeometry geometry, int level) {
  for (MapPoint* step : {&geometry.column, &geometry.row}) {
    *step = {std::ldexp(step->x, level), std::ldexp(step->y, level)};
  }
  return geometry;
}

DatasetInfo seen_from(DatasetInfo dataset, int level) {
  const double degrees = static_cast<double>(dataset.extent.width()) * dataset.geometry.column.x;
  const bool circles = dataset.geometry.geographic && std::abs(degrees - 360) < 1e-6;
  dataset.extent = refined(dataset.extent, -level);
  // The last column's cells reach round to the first.
  if (circles && level < 0) dataset.extent.x1 += (std::int64_t{1} << -level) - 1;
  dataset.geometry = grid_of_level(dataset.geometry, level);
  dataset.finest_level -= level;
  dataset.coarsest_level -= level;
  for (SourceLayer& layer : dataset.layers) layer.level -= level;
  return dataset;
}

}  // namespace terrace
