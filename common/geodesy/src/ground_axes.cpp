#include "terrace/geodesy/ground_axes.hpp"

#include <cmath>

#include "terrace/geodesy/projector.hpp"

namespace terrace::inline geodesy {
namespace {

constexpr double kLeastStretch = 0.005;

GroundAxes nominal_axes(const GridGeometry& grid, MapPoint point) {
  const MapPoint unit = grid.metres_per_unit(point);
  return {{unit.x, 0}, {0, unit.y}};
}

std::optional<GroundAxes> measured_axes(const GridGeometry& grid, MapPoint point) {
  const Projector projector(grid);
  const auto place_at = [&](double dx, double dy) {
    return projector.to_lon_lat(grid.to_grid({point.x + dx, point.y + dy}));
  };
  const double step = 1 / grid.unit_metres;
  const auto here = place_at(0, 0);
  const auto along_x = place_at(step, 0);
  const auto along_y = place_at(0, step);
  // No way is east at a pole.
  constexpr double kNearPole = 89.99;
  if (!here || !along_x || !along_y || std::abs(here->lat) > kNearPole) return std::nullopt;
  const MapPoint degree = GridGeometry{.geographic = true}.metres_per_unit({here->lon, here->lat});
  const auto metres_to = [&](LonLat there) {
    return MapPoint{(longitude_near(there.lon, here->lon) - here->lon) * degree.x / step,
                    (there.lat - here->lat) * degree.y / step};
  };
  return GroundAxes{metres_to(*along_x), metres_to(*along_y)};
}

double length_of_axis(MapPoint axis) {
  return std::hypot(axis.x, axis.y);
}

}  // namespace

GroundAxes ground_axes(const GridGeometry& grid, MapPoint point) {
  constexpr double kFiveDegrees = 0.0875;  // as a slope
  const auto axes = grid.geographic || grid.local() ? std::nullopt : measured_axes(grid, point);
  if (!axes) return nominal_axes(grid, point);
  if (std::abs(axes->x.y) > kFiveDegrees * axes->x.x ||
      std::abs(axes->y.x) > kFiveDegrees * axes->y.y) {
    return *axes;
  }
  const MapPoint lengths{length_of_axis(axes->x), length_of_axis(axes->y)};
  const bool nominal = std::abs(lengths.x / grid.unit_metres - 1) < kLeastStretch &&
                       std::abs(lengths.y / grid.unit_metres - 1) < kLeastStretch;
  return nominal ? nominal_axes(grid, point) : GroundAxes{{lengths.x, 0}, {0, lengths.y}};
}

MapPoint ground_metres_per_unit(const GridGeometry& grid, MapPoint point) {
  const GroundAxes axes = ground_axes(grid, point);
  return {length_of_axis(axes.x), length_of_axis(axes.y)};
}

std::vector<GroundAxes> ground_axes_over(const GridGeometry& grid, const Window& window) {
  if (grid.geographic || grid.local()) return {};
  std::vector<GroundAxes> lattice;
  const GridPoint middle = centre_of(window);
  for (const double down : {-0.5, 0.0, 0.5}) {
    for (const double across : {-0.5, 0.0, 0.5}) {
      lattice.push_back(ground_axes(
          grid, grid.to_map({middle.x + across * static_cast<double>(window.width() - 1),
                             middle.y + down * static_cast<double>(window.height() - 1)})));
    }
  }
  const GroundAxes usual = lattice[lattice.size() / 2];
  const bool even = std::ranges::all_of(lattice, [&](const GroundAxes& axes) {
    return std::hypot(axes.x.x - usual.x.x, axes.x.y - usual.x.y) +
               std::hypot(axes.y.x - usual.y.x, axes.y.y - usual.y.y) <
           kLeastStretch * length_of_axis(usual.x);
  });
  if (!even) return lattice;
  return usual == nominal_axes(grid, {}) ? std::vector<GroundAxes>() : std::vector{usual};
}

}  // namespace terrace::inline geodesy
