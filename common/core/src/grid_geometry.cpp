#include "terrace/core/grid_geometry.hpp"

#include <cmath>
#include <numbers>
#include "terrace/core/wgs84.hpp"

namespace terrace {

MapPoint GridGeometry::to_map(GridPoint point) const {
  return {origin.x + point.x * column.x + point.y * row.x,
          origin.y + point.x * column.y + point.y * row.y};
}

GridPoint GridGeometry::to_grid(MapPoint point) const {
  const double dx = point.x - origin.x;
  const double dy = point.y - origin.y;
  const double determinant = column.x * row.y - column.y * row.x;
  return {(dx * row.y - dy * row.x) / determinant, (dy * column.x - dx * column.y) / determinant};
}

GridGeometry GridGeometry::counted_from(SamplePos first) const {
  GridGeometry moved = *this;
  moved.origin = to_map({static_cast<double>(first.x), static_cast<double>(first.y)});
  return moved;
}

MapPoint GridGeometry::metres_per_unit(MapPoint point) const {
  if (!geographic) return {unit_metres, unit_metres};
  // The radii of curvature of the WGS 84 ellipsoid.
  constexpr double kRadians = std::numbers::pi / 180;
  const double sine = std::sin(point.y * kRadians);
  const double w = 1 - wgs84::kEccentricitySquared * sine * sine;
  const double across = wgs84::kEquatorRadius / std::sqrt(w);
  return {across * std::abs(std::cos(point.y * kRadians)) * kRadians,
          across * (1 - wgs84::kEccentricitySquared) / w * kRadians};
}

std::optional<std::int64_t> columns_per_turn(const GridGeometry& geometry, const Window& extent) {
  if (!geometry.geographic || geometry.column.y != 0 || geometry.row.x != 0) return std::nullopt;
  const double columns = 360 / geometry.column.x;
  const double whole = std::round(columns);
  if (whole < 1 || whole > static_cast<double>(extent.width()) ||
      std::abs(columns - whole) > 0.01) {
    return std::nullopt;
  }
  return static_cast<std::int64_t>(whole);
}

}  // namespace terrace
