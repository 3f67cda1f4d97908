#include "terrace/export/picture_tiles.hpp"

#include <cmath>

#include "mercator.hpp"
#include "terrace/cartography/relief_shading.hpp"
#include "terrace/cartography/value_colours.hpp"
#include "terrace/export/dataset_raster.hpp"
#include "terrace/products/slopes.hpp"
#include "terrace/terrain/sample_set.hpp"
#include "terrace/writers/rgb_png.hpp"

namespace terrace::inline exports {
namespace {

// From far away true slopes are too gentle to see. It depends on the zoom alone, so that tiles
// meet.
double exaggeration_on(int zoom) {
  constexpr int kLastExaggerated = 10;
  return std::min(std::exp2(0.5 * std::max(kLastExaggerated - zoom, 0)), 20.0);
}

}  // namespace

int last_picture_zoom(const DatasetInfo& dataset) {
  constexpr int kCloser = 4;
  return std::min(last_map_zoom(WebMapExtent(seen_from(dataset, dataset.finest_level))) + kCloser,
                  kDeepestZoom);
}

Bytes picture_tile(const TileSource& source, WebTile tile, Picture picture) {
  const DatasetInfo& dataset = source.stored_dataset();
  if (!is_on_map(tile)) refuse_tile("the WMTS document");
  Bytes pixels(std::size_t{4} * kMapPixels * kMapPixels);
  if (!WebMapExtent(dataset).meets(box_of(tile))) return rgb_png(kMapPixels, pixels);

  const PlacedGrid grid = grid_of(tile);
  const HeightField heights =
      field_on(source, {grid.geometry, widened(grid.window, 1)}, Interpolation::kCubic, true);
  const double gain = exaggeration_on(tile.zoom);
  ReliefShading shading;
  for (const Ticks height : {dataset.lowest, dataset.highest})
    shading.survey(to_metres(height).value, {1, 0});
  std::uint8_t* pixel = pixels.data();
  for (const SlopeSample& sample : slopes_in(heights, grid.window)) {
    if (!std::isnan(sample.metres)) {
      const GroundSlope steeper{gain * sample.slope.east, gain * sample.slope.north};
      Rgb colour{};
      if (picture == Picture::kHillshade)
        colour.fill(static_cast<std::uint8_t>(hillshade_of(steeper)));
      if (picture == Picture::kSlope)
        colour = slope_colour(degrees_of(std::hypot(sample.slope.east, sample.slope.north)));
      if (picture == Picture::kRelief) colour = shading.colour(sample.metres, steeper);
      *std::ranges::copy(colour, pixel).out = 255;
    }
    pixel += 4;
  }
  return rgb_png(kMapPixels, pixels);
}

}  // namespace terrace::inline exports
