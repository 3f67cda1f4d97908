#include "terrace/products/resampling.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/core/wgs84.hpp"
#include "terrace/gdal/gdal_session.hpp"
#include "terrace/gdal/source_crs.hpp"
#include "terrace/geodesy/crs_transform.hpp"
#include "terrace/geodesy/ground_axes.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline products {
namespace {

// From points of one grid to those of another.
class GridToGrid {
 public:
  GridToGrid(const GridGeometry& from, const PlacedGrid& to)
      : from_(from),
        to_(to.geometry),
        transform_(from.crs, to_.crs),
        longitude_(to_.to_map(centre_of(to.window)).x) {}

  [[nodiscard]] std::vector<GridPoint> operator()(std::vector<GridPoint> points) const {
    std::vector<MapPoint> places(points.size());
    std::ranges::transform(points, places.begin(),
                           [&](GridPoint point) { return from_.to_map(point); });
    transform_.forward(places);
    std::ranges::transform(places, points.begin(), [&](MapPoint place) {
      if (to_.geographic && std::abs(place.x - longitude_) > 180)
        place.x = longitude_near(place.x, longitude_);
      return to_.to_grid(place);
    });
    return points;
  }

 private:
  const GridGeometry& from_;
  const GridGeometry& to_;
  CrsTransform transform_;
  double longitude_;
};

std::vector<GridPoint> points_on_row(std::int64_t x, std::int64_t y, std::int64_t count,
                                     std::int64_t step) {
  std::vector<GridPoint> points;
  points.reserve(count);
  for (std::int64_t i = 0; i < count; ++i)
    points.push_back({static_cast<double>(x + i * step), static_cast<double>(y)});
  return points;
}

Window window_around_points(std::span<const GridPoint> points, const Window& within,
                            std::int64_t rim) {
  Window window;
  for (const GridPoint point : points) {
    if (!(std::abs(point.x) + std::abs(point.y) < 4 * limits::kMaxCoordinate)) continue;
    const SamplePos near = nearest_sample(point);
    if (within.contains(near))
      window = window.joined({near.x - rim, near.y - rim, near.x + rim + 1, near.y + rim + 1});
  }
  return window.clipped(within);
}

// `values` are those of `whole`.
void resample_part(const HeightField& source, const GridGeometry& grid, Interpolation method,
                   const Window& part, const Window& whole, std::span<double> values) {
  constexpr std::int64_t kMostAtOnce = std::int64_t{1} << 20;
  const auto split = [&] {
    Window first = part;
    Window second = part;
    if (part.width() > part.height()) {
      first.x1 = second.x0 = std::midpoint(part.x0, part.x1);
    } else {
      first.y1 = second.y0 = std::midpoint(part.y0, part.y1);
    }
    for (const Window& half : {first, second})
      resample_part(source, grid, method, half, whole, values);
  };
  if (part.area() > kMostAtOnce / 8) return split();
  const std::vector<GridPoint> points =
      locate_samples({grid, part}, {source.geometry, source.window});
  const Window needed = window_around_points(points, source.window, 2);
  if (needed.area() > kMostAtOnce) return split();
  const std::vector<double> known = values_in(source, needed);
  const std::function<double(SamplePos)> sample = [&](SamplePos at) {
    return needed.contains(at) ? known[needed.offset_of(at)] : kVoidHeight;
  };
  for (auto y = part.y0; y < part.y1; ++y) {
    for (auto x = part.x0; x < part.x1; ++x) {
      const GridPoint point = points[part.offset_of({x, y})];
      const bool placed = std::abs(point.x) + std::abs(point.y) < 4 * limits::kMaxCoordinate;
      values[whole.offset_of({x, y})] = placed ? interpolate(method, point, sample) : kVoidHeight;
    }
  }
}

double in_three_digits(double value) {
  const double unit = std::pow(10.0, std::floor(std::log10(value)) - 2);
  return std::round(value / unit) * unit;
}

}  // namespace

HeightField field_of(const PlacedGrid& grid, std::span<const double> values) {
  return {grid.geometry, grid.window,
          [values, all = grid.window](const Window& part, std::span<double> out) {
            for (auto y = part.y0; y < part.y1; ++y)
              std::copy_n(&values[all.offset_of({part.x0, y})], part.width(),
                          &out[part.offset_of({part.x0, y})]);
          }};
}

// Projecting is slow, so a stretch of a row that stays straight is interpolated.
std::vector<GridPoint> locate_samples(const PlacedGrid& samples, const PlacedGrid& among) {
  constexpr std::int64_t kHalf = 8;
  constexpr double kSlack = 0.001;
  const GridToGrid locate(samples.geometry, among);
  const Window& window = samples.window;
  std::vector<GridPoint> points;
  points.reserve(window.area());
  for (auto y = window.y0; y < window.y1; ++y) {
    const std::int64_t stretches = (window.width() + 2 * kHalf - 1) / (2 * kHalf);
    const std::vector<GridPoint> nodes =
        locate(points_on_row(window.x0, y, 2 * stretches + 1, kHalf));
    for (std::int64_t i = 0; i < stretches; ++i) {
      const std::int64_t first = window.x0 + 2 * kHalf * i;
      const std::int64_t count = std::min(2 * kHalf, window.x1 - first);
      const auto straight = [a = nodes[2 * i], b = nodes[2 * i + 2]](std::int64_t step) {
        const double share = static_cast<double>(step) / (2 * kHalf);
        return GridPoint{a.x + share * (b.x - a.x), a.y + share * (b.y - a.y)};
      };
      if (std::hypot(straight(kHalf).x - nodes[2 * i + 1].x,
                     straight(kHalf).y - nodes[2 * i + 1].y) <= kSlack) {
        for (std::int64_t step = 0; step < count; ++step) points.push_back(straight(step));
      } else {
        std::ranges::copy(locate(points_on_row(first, y, count, 1)), std::back_inserter(points));
      }
    }
  }
  return points;
}

MapPoint cell_size_of(const PlacedGrid& grid) {
  const GridGeometry& geometry = grid.geometry;
  const GroundAxes axes = ground_axes(geometry, geometry.to_map(centre_of(grid.window)));
  const auto length = [&](MapPoint step) {
    return std::hypot(axes.to_metres(step).x, axes.to_metres(step).y);
  };
  return {length(geometry.column), length(geometry.row)};
}

bool is_true_to_scale(const PlacedGrid& grid) {
  const GridGeometry& geometry = grid.geometry;
  if (geometry.geographic) return false;
  const GroundAxes axes = ground_axes(geometry, geometry.to_map(centre_of(grid.window)));
  return axes == GroundAxes{{geometry.unit_metres, 0}, {0, geometry.unit_metres}};
}

GridGeometry grid_in_crs(const std::string& definition, LonLat middle) {
  const GdalScope gdal;
  const auto tidy = [](double degrees) { return decimal(std::round(degrees * 1e8) / 1e8); };
  CrsCatalogue catalogue;
  const std::optional<SourceCrs> crs = catalogue.find(
      definition != "local" ? definition
                            : "+proj=tmerc +k=1 +datum=WGS84 +units=m +lon_0=" + tidy(middle.lon) +
                                  " +lat_0=" + tidy(middle.lat));
  if (!crs || (crs->geographic && std::abs(crs->unit - 1) > 1e-9))
    throw Error(Fault::kBadRequest,
                in_quotes(definition) +
                    " is no CRS that can be used; give one such as EPSG:32633, or local");
  return {.crs = crs->horizontal,
          .geographic = crs->geographic,
          .unit_metres = crs->geographic ? 1 : crs->unit};
}

PlacedGrid grid_around(const PlacedGrid& source, GridGeometry grid,
                       std::optional<Metres> resolution) {
  constexpr int kSteps = 32;
  std::vector<MapPoint> places;
  const auto across = [](std::int64_t first, std::int64_t count, int step) {
    return static_cast<double>(first) - 0.5 + static_cast<double>(count) * step / kSteps;
  };
  for (int i = 0; i < (kSteps + 1) * (kSteps + 1); ++i) {
    MapPoint& place = places.emplace_back(source.geometry.to_map(
        {across(source.window.x0, source.window.width(), i % (kSteps + 1)),
         across(source.window.y0, source.window.height(), i / (kSteps + 1))}));
    if (source.geometry.geographic) place.y = std::clamp(place.y, -90.0, 90.0);
    // Web Mercator's poles lie at infinity.
    if (source.geometry.geographic && grid.crs == "EPSG:3857")
      place.y = std::clamp(place.y, -wgs84::kMercatorLimit, wgs84::kMercatorLimit);
  }
  const std::vector<MapPoint> before = places;
  CrsTransform(source.geometry.crs, grid.crs).forward(places);
  const MapPoint middle = places[places.size() / 2];
  MapPoint least = middle;
  MapPoint most = middle;
  for (std::size_t i = 0; i < places.size(); ++i) {
    MapPoint place = places[i];
    if (grid.geographic)
      place.x = longitude_near(place.x, source.geometry.geographic ? before[i].x : middle.x);
    if (!std::isfinite(place.x + place.y)) continue;
    least = {std::min(least.x, place.x), std::min(least.y, place.y)};
    most = {std::max(most.x, place.x), std::max(most.y, place.y)};
  }
  if (!std::isfinite(middle.x + middle.y))
    throw Error(Fault::kBadRequest, "the region lies outside that CRS; choose one that covers it");

  const MapPoint own = cell_size_of(source);
  MapPoint unit{grid.unit_metres, grid.unit_metres};
  if (grid.geographic) unit = grid.metres_per_unit(middle);
  // Web Mercator's metres are not the ground's, which matters only where no size is asked for.
  const double stretch =
      grid.geographic ? 1 : grid.unit_metres / ground_metres_per_unit(grid, middle).y;
  const double metres =
      resolution ? resolution->value : in_three_digits(std::sqrt(own.x * own.y) * stretch);
  grid.column = {metres / std::max(unit.x, unit.y / 100), 0};
  grid.row = {0, -metres / unit.y};
  constexpr double kHair = 1e-6;
  const MapPoint first{std::floor(least.x / grid.column.x + kHair),
                       std::floor(most.y / grid.row.y + kHair)};
  const MapPoint size{std::ceil(most.x / grid.column.x - kHair) - first.x,
                      std::ceil(least.y / grid.row.y - kHair) - first.y};
  if (std::max(size.x, size.y) > limits::kMaxGridSide) {
    throw Error(Fault::kTooLarge,
                "the raster would be over " + std::to_string(limits::kMaxGridSide) +
                    " cells a side; give a coarser resolution, or a CRS that suits the region");
  }
  grid.origin = {(first.x + 0.5) * grid.column.x, (first.y + 0.5) * grid.row.y};
  return {std::move(grid),
          {0, 0, std::max(1LL, std::llround(size.x)), std::max(1LL, std::llround(size.y))}};
}

HeightField resampled(HeightField source, PlacedGrid target, Interpolation method) {
  auto read = [source = std::move(source), grid = target.geometry, method](
                  const Window& part, std::span<double> values) {
    resample_part(source, grid, method, part, part, values);
  };
  return {std::move(target.geometry), target.window, std::move(read)};
}

HeightField in_degrees(HeightField field, Interpolation method) {
  constexpr double kLongestSide = 4000;
  if (field.geometry.local())
    throw Error(Fault::kBadRequest,
                "the dataset's grid is tied to no place; write a .png or a .tif");
  const PlacedGrid own{field.geometry, field.window};
  const MapPoint cell = cell_size_of(own);
  const double side = std::max({std::min(cell.x, cell.y),
                                cell.x * static_cast<double>(own.window.width()) / kLongestSide,
                                cell.y * static_cast<double>(own.window.height()) / kLongestSide});
  return resampled(std::move(field),
                   grid_around(own, grid_in_crs(std::string(kWgs84), {}), Metres{side}), method);
}

HeightField with_square_cells(HeightField field, Interpolation method) {
  constexpr double kSquareEnough = 1.02;
  constexpr double kMostStretch = 8;
  const MapPoint cell = cell_size_of({field.geometry, field.window});
  const double side = std::max(std::min(cell.x, cell.y), std::max(cell.x, cell.y) / kMostStretch);
  if (std::max(cell.x, cell.y) < kSquareEnough * side) return field;
  PlacedGrid square{
      field.geometry,
      {0, 0, std::llround(static_cast<double>(field.window.width()) * std::max(cell.x / side, 1.0)),
       std::llround(static_cast<double>(field.window.height()) * std::max(cell.y / side, 1.0))}};
  square.geometry = stretched_over({field.geometry, field.window}, square.window);
  return resampled(std::move(field), std::move(square), method);
}

GridGeometry stretched_over(const PlacedGrid& grid, const Window& window) {
  const MapPoint step{
      static_cast<double>(grid.window.width()) / static_cast<double>(window.width()),
      static_cast<double>(grid.window.height()) / static_cast<double>(window.height())};
  GridGeometry made = grid.geometry;
  made.origin = made.to_map({static_cast<double>(grid.window.x0) + (step.x - 1) / 2,
                             static_cast<double>(grid.window.y0) + (step.y - 1) / 2});
  made.column = {made.column.x * step.x, made.column.y * step.x};
  made.row = {made.row.x * step.y, made.row.y * step.y};
  return made;
}

}  // namespace terrace::inline products
