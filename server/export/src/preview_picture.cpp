#include <cmath>

#include "level_reader.hpp"
#include "terrace/core/interpolation.hpp"
#include "terrace/export/catalogue_page.hpp"
#include "terrace/geodesy/ground_axes.hpp"
#include "terrace/writers/raster_file.hpp"

namespace terrace::inline exports {

Bytes preview_picture(TileSource& source) {
  constexpr double kLongerSide = 480;
  const DatasetInfo& dataset = source.dataset();
  const GridGeometry& grid = dataset.geometry;
  const Window& extent = dataset.extent;

  // The picture has north up and, in the middle, square pixels, however the grid lies.
  MapPoint least{INFINITY, INFINITY};
  MapPoint most{-INFINITY, -INFINITY};
  for (const std::int64_t y : {extent.y0, extent.y1}) {
    for (const std::int64_t x : {extent.x0, extent.x1}) {
      const MapPoint corner =
          grid.to_map({static_cast<double>(x) - 0.5, static_cast<double>(y) - 0.5});
      least = {std::min(least.x, corner.x), std::min(least.y, corner.y)};
      most = {std::max(most.x, corner.x), std::max(most.y, corner.y)};
    }
  }
  const MapPoint size{most.x - least.x, most.y - least.y};
  const MapPoint unit = ground_metres_per_unit(grid, {least.x + size.x / 2, least.y + size.y / 2});
  const double pixel_metres = std::max(size.x * unit.x, size.y * unit.y) / kLongerSide;
  const double columns = std::max(1.0, std::round(size.x * unit.x / pixel_metres));
  const double rows = std::max(1.0, std::round(size.y * unit.y / pixel_metres));

  HeightField field{grid, {0, 0, std::llrint(columns), std::llrint(rows)}};
  field.geometry.column = {size.x / columns, 0};
  field.geometry.row = {0, -size.y / rows};
  field.geometry.origin = {least.x + size.x / columns / 2, most.y - size.y / rows / 2};
  const double spacing =
      static_cast<double>(std::max(extent.width(), extent.height())) / kLongerSide;
  LevelReader reader(source, level_for(dataset, spacing));
  field.read = [&](const Window& part, std::span<double> metres) {
    for (std::int64_t y = part.y0; y < part.y1; ++y) {
      for (std::int64_t x = part.x0; x < part.x1; ++x) {
        const GridPoint at =
            grid.to_grid(field.geometry.to_map({static_cast<double>(x), static_cast<double>(y)}));
        const double nearest = reader.sample(nearest_sample(at));
        metres[part.offset_of({x, y})] = std::isnan(nearest) ? nearest : reader.read(at).metres;
      }
    }
  };
  return raster_bytes(format_of(".png"), field, {});
}

}  // namespace terrace::inline exports
