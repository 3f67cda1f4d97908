#include "terrace/geodesy/projector.hpp"

#include <algorithm>
#include <cmath>

namespace terrace::inline geodesy {
namespace {

std::optional<LonLat> as_lon_lat(MapPoint point) {
  // A row of samples on a pole may miss it by rounding.
  constexpr double kPoleSlack = 1e-6;
  if (!std::isfinite(point.x + point.y) || std::abs(point.y) > 90 + kPoleSlack) return std::nullopt;
  return LonLat{longitude_near(point.x, 0), std::clamp(point.y, -90.0, 90.0)};
}

}  // namespace

Projector::Projector(const GridGeometry& geometry, const Window& extent)
    : geometry_(geometry),
      from_degrees_(kWgs84, geometry.crs),
      middle_longitude_(extent.empty()
                            ? geometry.to_map({-0.5, 0}).x + std::copysign(180, geometry.column.x)
                            : geometry.to_map(centre_of(extent)).x) {}

std::optional<GridPoint> Projector::on_grid(MapPoint point) const {
  if (!std::isfinite(point.x + point.y)) return std::nullopt;
  if (geometry_.geographic) {
    if (std::abs(point.y) > 90) return std::nullopt;
    point.x = longitude_near(point.x, middle_longitude_);
  }
  return geometry_.to_grid(point);
}

std::optional<GridPoint> Projector::to_grid(LonLat point) const {
  MapPoint mapped{longitude_near(point.lon, 0), point.lat};
  from_degrees_.forward({&mapped, 1});
  return on_grid(mapped);
}

std::optional<LonLat> Projector::to_lon_lat(GridPoint point) const {
  MapPoint mapped = geometry_.to_map(point);
  from_degrees_.inverse({&mapped, 1});
  return as_lon_lat(mapped);
}

std::vector<std::optional<GridPoint>> Projector::to_grid(std::span<const LonLat> points) const {
  std::vector<std::optional<GridPoint>> result(points.size());
  std::ranges::transform(points, result.begin(), [&](LonLat point) { return to_grid(point); });
  return result;
}

std::vector<std::optional<LonLat>> Projector::to_lon_lat(std::span<const GridPoint> points) const {
  std::vector<std::optional<LonLat>> result(points.size());
  std::ranges::transform(points, result.begin(), [&](GridPoint at) { return to_lon_lat(at); });
  return result;
}

GridPoint centre_of(const Window& window) {
  return {static_cast<double>(window.x0 + window.x1 - 1) / 2,
          static_cast<double>(window.y0 + window.y1 - 1) / 2};
}

}  // namespace terrace::inline geodesy
