#include "mosaic_layout.hpp"

#include <cmath>

#include "grid_mapping.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/geodesy/place_resolution.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline rasters {
namespace {

// Headers round positions and cell sizes. This much of a cell, at any corner, is put down to that.
constexpr double kOnGrid = 0.02;

bool is_finer(const Source& a, const Source& b) {
  constexpr double kClearly = 0.995;
  return a.geometry().crs == b.geometry().crs
             ? cell_area(a.geometry()) < kClearly * cell_area(b.geometry())
             : a.facts().cell_size.value < kClearly * b.facts().cell_size.value;
}

GridGeometry north_up(const Source& source) {
  GridGeometry grid = source.geometry();
  if (grid.column.y != 0 || grid.row.x != 0) return grid;
  grid = grid.counted_from({grid.column.x < 0 ? source.window().x1 - 1 : 0,
                            grid.row.y > 0 ? source.window().y1 - 1 : 0});
  grid.column = {std::abs(grid.column.x), 0};
  grid.row = {0, -std::abs(grid.row.y)};
  return grid;
}

// The longitude of each source's middle, at the turn that keeps neighbours across a seam together.
std::vector<double> middle_longitudes(const SourceList& sources, double anchor) {
  std::vector<double> written;
  std::vector<double> gathered;
  for (const Source* each : sources) {
    const Source& source = *each;
    const GridGeometry& own = source.geometry();
    const GridPoint middle = centre_of(source.window());
    written.push_back(own.geographic ? own.to_map(middle).x
                                     : Projector(own).to_lon_lat(middle)->lon);
    gathered.push_back(longitude_near(written.back(), anchor));
  }
  const auto span = [&](const std::vector<double>& longitudes) {
    const auto [west, east] = std::ranges::minmax(longitudes);
    return std::max(east, anchor) - std::min(west, anchor);
  };
  // Tiles of the whole world gain nothing from being gathered, and keep their own seam.
  return span(written) >= 360 || span(gathered) < span(written) - 90 ? gathered : written;
}

// A lattice over the source's cells from edge to edge, which also finds a pole or a fold inside.
Window resampled_window(const Source& source, const Abutters& abutters, const GridMapping& mapping,
                        const GridGeometry& grid) {
  const int steps = source.geometry().crs == grid.crs ? 2 : 32;
  // A sample right on an edge is left out, unless that would leave a gap between two sources.
  constexpr double kMargin = 1e-6;
  const Window& own = source.window();
  Window with_abutters = own;
  for (const Abutter& other : abutters) {
    // Past its own first meridian, a point would be taken for one at the far end.
    if (other.source != &source) with_abutters = with_abutters.joined(other.window);
  }
  const auto at = [&](int step, std::int64_t first, std::int64_t size) {
    return std::lerp((first < 0 ? -kMargin : kMargin) - 0.5,
                     static_cast<double>(size) - 0.5 - kMargin, 1.0 * step / steps);
  };
  std::vector<GridPoint> points;
  for (int j = 0; j <= steps; ++j) {
    for (int i = 0; i <= steps; ++i) {
      points.push_back(
          mapping.map(GridPoint{at(i, with_abutters.x0, own.x1), at(j, with_abutters.y0, own.y1)}));
    }
  }
  if (grid.geographic && !source.geometry().geographic) {
    const DegreeBox box =
        bounds_in_degrees({.geometry = source.geometry(), .extent = source.window()});
    const double middle = grid.to_map(mapping.map(centre_of(source.window()))).x;
    if (box.east - box.west >= 360) {
      points.push_back(grid.to_grid({middle - 180, box.south}));
      points.push_back(grid.to_grid({middle + 180, box.north}));
    }
  }
  // An edge can bulge between the lattice's points by a small part of the whole.
  const Window around = samples_around(points);
  const std::int64_t bulge = steps == 2 ? 0 : std::max(around.width(), around.height()) / 8192;
  return {around.x0 + 1 - bulge, around.y0 + 1 - bulge, around.x1 - 1 + bulge,
          around.y1 - 1 + bulge};
}

Placement place(const Source& source, const GridGeometry& grid, double middle_longitude,
                Abutters abutters = {}) {
  const GridMapping mapping(source.geometry(), grid, grid.to_grid({middle_longitude, 0}));
  const GridPoint middle = centre_of(source.window());
  const GridPoint centre = mapping.map(middle);
  // A small step, since a whole cell could cross a pole or a seam.
  constexpr double kStep = 1.0 / 16;
  const auto slope = [&](double dx, double dy) {
    const GridPoint moved = mapping.map(GridPoint{middle.x + dx * kStep, middle.y + dy * kStep});
    return MapPoint{(moved.x - centre.x) / kStep, (moved.y - centre.y) / kStep};
  };
  const GridGeometry seen{.column = slope(1, 0), .row = slope(0, 1)};
  Placement placement{.columns_reversed = seen.column.x < 0, .rows_reversed = seen.row.y < 0};
  placement.doublings = std::log2(cell_area(seen)) / 2;
  placement.least_doublings = std::log2(
      std::min(std::hypot(seen.column.x, seen.column.y), std::hypot(seen.row.x, seen.row.y)));
  if (grid.geographic && !source.geometry().geographic && std::abs(grid.to_map(centre).y) > 89) {
    const double cell = std::abs(grid.row.y) * grid.metres_per_unit(grid.to_map(centre)).y;
    placement.doublings = placement.least_doublings =
        std::log2(source.facts().cell_size.value / cell);
  }

  const auto width = static_cast<double>(source.window().width());
  const auto height = static_cast<double>(source.window().height());
  const GridPoint first{centre.x - (width - 1) / 2, centre.y - (height - 1) / 2};
  const double drift_x =
      (std::abs(std::abs(seen.column.x) - 1) * width + std::abs(seen.row.x) * height) / 2;
  const double drift_y =
      (std::abs(std::abs(seen.row.y) - 1) * height + std::abs(seen.column.y) * width) / 2;
  placement.on_grid = source.geometry().crs == grid.crs &&
                      std::abs(first.x - std::round(first.x)) + drift_x < kOnGrid &&
                      std::abs(first.y - std::round(first.y)) + drift_y < kOnGrid;

  const double reach = std::max(std::abs(centre.x), std::abs(centre.y));
  Window whole;
  if (reach < limits::kMaxCoordinate) {
    whole = placement.on_grid
                ? source.window().shifted(std::llround(first.x), std::llround(first.y))
                : resampled_window(source, abutters, mapping, grid);
  }
  constexpr std::int64_t kMost = limits::kMaxCoordinate;
  if (!(reach < kMost) || !std::isfinite(placement.doublings) ||
      !Window{-kMost, -kMost, kMost, kMost}.contains(whole)) {
    source.file().refuse(
        "reaches too far from the dataset's grid; check its CRS, or import it as a dataset of its "
        "own",
        Fault::kTooLarge);
  }
  Window shown = whole;
  if (!placement.on_grid && grid.geographic && grid.column.y == 0 && grid.row.x == 0) {
    const auto [top, bottom] = std::minmax({grid.to_grid({0, 90}).y, grid.to_grid({0, -90}).y});
    shown = whole.clipped({whole.x0, std::llround(std::ceil(top - 1e-6)), whole.x1,
                           std::llround(std::floor(bottom + 1e-6)) + 1});
  }
  placement.footprints = {{whole, shown}};
  placement.abutters = std::move(abutters);
  return placement;
}

// On a grid that circles the Earth, what runs off one end comes back on at the other.
void fold(std::vector<Placement>& placements, const GridGeometry& grid, const Window& target) {
  Window circle = target;
  for (const Placement& placement : placements) {
    if (!columns_per_turn(grid, circle)) circle = placement.footprints.front().whole;
  }
  const auto turn = columns_per_turn(grid, circle);
  if (!turn) return;
  for (Placement& placement : placements) {
    const SourceOutline unfolded = placement.footprints.front();
    placement.footprints.clear();
    for (const std::int64_t turns : {0, -1, 1, -2, 2}) {
      const Window shown =
          unfolded.shown.shifted(turns * *turn, 0)
              .clipped({circle.x0, unfolded.shown.y0, circle.x1, unfolded.shown.y1});
      if (!shown.empty()) {
        placement.footprints.push_back({unfolded.whole.shifted(turns * *turn, 0), shown});
      }
    }
  }
}

}  // namespace

Window Placement::coverage() const {
  Window around;
  for (const SourceOutline& footprint : footprints) around = around.joined(footprint.shown);
  return around.empty() ? Window{} : around;
}

const Source& finest_of(const SourceList& sources) {
  const Source* finest = sources.front();
  for (const Source* source : sources) {
    if (is_finer(*source, *finest)) finest = source;
  }
  return *finest;
}

Placement placement_on(const Source& source, const DatasetInfo& dataset) {
  const GridGeometry& grid = dataset.geometry;
  const double anchor = grid.to_map(centre_of(dataset.extent)).x;
  return place(source, grid, grid.geographic ? middle_longitudes({&source}, anchor).front() : 0);
}

MosaicLayout lay_out(const SourceList& sources, const std::optional<DatasetInfo>& target) {
  MosaicLayout layout;
  const Source& finest = finest_of(sources);
  const GridGeometry grid = target ? target->geometry : north_up(finest);
  const double anchor = grid.to_map(centre_of(target ? target->extent : finest.window())).x;
  const std::vector<double> longitudes =
      grid.geographic ? middle_longitudes(sources, anchor) : std::vector<double>(sources.size());
  std::vector<Abutters> abutters = find_abutters(sources);
  for (std::size_t i = 0; i < sources.size(); ++i) {
    layout.placements.push_back(place(*sources[i], grid, longitudes[i], std::move(abutters[i])));
  }
  fold(layout.placements, grid, target ? target->extent : Window{});
  for (const Placement& placement : layout.placements) {
    layout.extent = layout.extent.joined(placement.coverage());
  }
  if (layout.extent.empty()) {
    finest.file().refuse(
        "lies between the samples of the dataset's grid; import it as a dataset of its own");
  }

  const SamplePos first = target ? SamplePos{} : SamplePos{layout.extent.x0, layout.extent.y0};
  layout.geometry = grid.counted_from(first);
  layout.extent = layout.extent.shifted(-first.x, -first.y);
  for (Placement& placement : layout.placements) {
    for (auto& [whole, shown] : placement.footprints) {
      whole = whole.shifted(-first.x, -first.y);
      shown = shown.shifted(-first.x, -first.y);
    }
  }
  return layout;
}

}  // namespace terrace::inline rasters
