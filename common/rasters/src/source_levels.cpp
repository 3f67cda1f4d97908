#include "source_levels.hpp"

#include <cmath>

#include "terrace/core/levels.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/gdal/gdal_session.hpp"
#include "terrace/gdal/source_crs.hpp"
#include "terrace/geodesy/crs_transform.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline rasters {
namespace {

// A level fits a source whose cells are up to a tenth smaller than its own.
constexpr double kFitDoublings = 0.15;
// On a dataset's own grid, sources between these stay on level 0: from 1.4 times finer to 3.6
// times coarser.
constexpr double kFinestOnBase = -0.5;
constexpr double kCoarsestOnBase = 2 - kFitDoublings;
// Past this, the coarser source may well reach beyond the finer one's projection.
constexpr double kFarCoarser = 32;

DatasetInfo global_grid(int doublings) {
  const double cell = std::ldexp(180.0 / kTileCells, -doublings);
  const GridGeometry grid{.crs = std::string(kWgs84),
                          .geographic = true,
                          .origin = {-180, 90},
                          .column = {cell, 0},
                          .row = {0, -cell}};
  return {.geometry = grid, .extent = globe_of(grid), .global_grid = true};
}

int fitting_level(const Placement& placement) {
  return static_cast<int>(std::floor(placement.least_doublings + kFitDoublings));
}

}  // namespace

Window globe_of(const GridGeometry& grid) {
  const std::int64_t half_turn = std::llround(180 / grid.column.x);
  return {0, 0, 2 * half_turn, half_turn + 1};
}

DatasetInfo global_grid_for(const Source& source) {
  constexpr int kMostDoublings = 20;
  return global_grid(
      std::clamp(-fitting_level(placement_on(source, global_grid(0))), 0, kMostDoublings));
}

DatasetInfo chosen_grid_for(const Source& source, const std::string& crs,
                            std::optional<Metres> cell) {
  const GdalScope gdal;
  CrsCatalogue catalogue;
  catalogue.prefer(source.geometry().crs);
  const std::optional<SourceCrs> found = catalogue.find(crs);
  if (!found || (found->geographic && std::abs(found->unit - 1) > 1e-9))
    throw Error(Fault::kBadRequest,
                in_quotes(crs) + " is no grid; give native, global, or a CRS such as EPSG:32633");
  GridGeometry grid{.crs = found->horizontal,
                    .geographic = found->geographic,
                    .unit_metres = found->geographic ? 1 : found->unit};
  std::array middle{source.geometry().to_map(centre_of(source.window()))};
  CrsTransform(source.geometry().crs, grid.crs).forward(middle);
  if (!std::isfinite(middle[0].x + middle[0].y))
    source.file().refuse("lies outside the CRS of --grid; choose one that covers it");
  const double side = cell.value_or(source.facts().cell_size).value / grid.metres_per_unit({}).y;
  grid.column = {side, 0};
  grid.row = {0, -side};
  grid.origin = {(std::floor(middle[0].x / side) + 0.5) * side,
                 (std::floor(middle[0].y / side) + 0.5) * side};
  return {.geometry = grid, .extent = {0, 0, 1, 1}};
}

const Source& base_source_of(const SourceList& sources, bool global) {
  const auto [finest, coarsest] = std::ranges::minmax(
      sources, {}, [](const Source* source) { return source->facts().cell_size; });
  const bool far_apart =
      coarsest->facts().cell_size.value >= kFarCoarser * finest->facts().cell_size.value;
  return global || far_apart ? *coarsest : finest_of(sources);
}

int level_for_source(const Source& source, const DatasetInfo& dataset) {
  const Placement placement = placement_on(source, dataset);
  int level = fitting_level(placement);
  if (!dataset.global_grid) {
    if (placement.doublings > kFinestOnBase && placement.doublings < kCoarsestOnBase) return 0;
    // A coarse source is resampled and then interpolated, which one more level makes gentler.
    level = placement.doublings < 0 ? std::min(level, -1) : std::max(level - 1, 0);
  }
  // A leaf is no larger than the dataset's roots.
  return std::clamp(level, -limits::kMaxLevel,
                    std::max(0, top_level_of(placement.footprints.front().shown) - 1));
}

}  // namespace terrace::inline rasters
