#include "terrace/export/dataset_raster.hpp"

#include <cmath>

#include "level_reader.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/rounding.hpp"
#include "terrace/geodesy/place_resolution.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline exports {
namespace {

std::int64_t tiles_in(const Window& window) {
  return ((window.width() + kTileCells - 1) / kTileCells) *
         ((window.height() + kTileCells - 1) / kTileCells);
}

// Of the dataset's samples, from one of the grid's cells to the next. It takes the median of a few
// places, as some may lie off the dataset's projection.
double spacing_of(const PlacedGrid& grid, const DatasetInfo& dataset) {
  constexpr int kProbes = 3;
  std::vector<double> found;
  for (int i = 0; i < kProbes * kProbes; ++i) {
    const std::int64_t x =
        grid.window.x0 + grid.window.width() * (1 + 2 * (i % kProbes)) / (2 * kProbes);
    const std::int64_t y =
        grid.window.y0 + grid.window.height() * (1 + 2 * (i / kProbes)) / (2 * kProbes);
    const auto points =
        locate_samples({grid.geometry, {x, y, x + 2, y + 2}}, {dataset.geometry, dataset.extent});
    const auto from_first = [&](GridPoint point) {
      return std::hypot(point.x - points[0].x, point.y - points[0].y);
    };
    if (const double spacing = std::sqrt(from_first(points[1]) * from_first(points[2]));
        spacing > 0)
      found.push_back(spacing);
  }
  std::ranges::sort(found);
  return found.empty() ? INFINITY : found[found.size() / 2];
}

}  // namespace

HeightField level_field(const TileSource& source, int level) {
  struct OwnedReader {
    OwnedReader(TileSource given, int level) : source(std::move(given)), reader(source, level) {}
    TileSource source;
    LevelReader reader;
  };
  const auto reading = std::make_shared<OwnedReader>(source, level);
  return {grid_of_level(source.dataset().geometry, level), refined(source.dataset().extent, -level),
          [reading](const Window& part, std::span<double> metres) {
            reading->reader.read_window(part, metres);
          }};
}

HeightField field_on(const TileSource& source, const PlacedGrid& grid, Interpolation method,
                     bool for_shading) {
  const TileSource finest = finest_view(source);
  const int level = level_for(finest.dataset(), spacing_of(grid, finest.dataset()));
  HeightField field = level_field(finest, level);
  if (for_shading) field = without_facets(field, seen_from(finest.dataset(), level));
  return resampled(
      std::move(field), grid,
      level > 0 && method == Interpolation::kNearest ? Interpolation::kBilinear : method);
}

RasterPyramid::RasterPyramid(const DatasetInfo& dataset, const Place& place,
                             std::optional<int> asked_level)
    : level(asked_level.value_or(dataset.finest_level)),
      facts{dataset.precision, dataset.vertical_datum, to_metres(dataset.loss), 1,
            dataset.revision} {
  check_level(level, dataset.finest_level, coarsest_raster_level(dataset));
  Region region = resolve_place(place, seen_from(dataset, level));
  if (!region.wrapped.empty())
    throw Error(Fault::kBadRequest,
                "the box crosses the dataset's first meridian; take each side alone");
  while (tiles_in(region.window) > limits::kMaxVirtualTiles) {
    if (asked_level)
      throw Error(Fault::kTooLarge, "the raster has over " +
                                        std::to_string(limits::kMaxVirtualTiles) +
                                        " tiles; give a box, or a higher level");
    region = resolve_place(place, seen_from(dataset, ++level));
    caveats = {"the finest samples would be too many for one file, so these are of level " +
               std::to_string(level) + "; give a box for finer ones"};
  }
  if (dataset.layered()) {
    // Ground between coarse samples is rounded once more.
    facts.precision = std::min(facts.precision, Step::from_metres(kDefaultPrecision));
    facts.max_error = to_metres(dataset.loss + facts.precision.ticks());
  }
  facts.bound = "it holds at the full resolution, and not in the overviews";
  grids = {{grid_of_level(dataset.geometry, level), region.window}};
  while (tiles_in(grids.back().window) > 1) {
    const Window half{0, 0, (grids.back().window.width() + 1) / 2,
                      (grids.back().window.height() + 1) / 2};
    grids.push_back({stretched_over(grids.front(), half), half});
  }
}

HeightField RasterPyramid::field(const TileSource& source, std::size_t overview) const {
  const TileSource seen = source.seen_from(level);
  int above = static_cast<int>(overview);
  while (above > 0 && refined(seen.dataset().extent, -above).empty()) --above;
  HeightField heights = level_field(seen, above);
  if (overview > 0) return resampled(std::move(heights), grids[overview], Interpolation::kBilinear);
  heights.window = grids.front().window;
  return heights;
}

}  // namespace terrace::inline exports
