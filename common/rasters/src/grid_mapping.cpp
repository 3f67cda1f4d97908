#include "grid_mapping.hpp"

#include <cmath>

#include "stored_raster.hpp"

namespace terrace::inline rasters {

GridMapping::GridMapping(GridGeometry from, GridGeometry to, GridPoint near)
    : from_(std::move(from)),
      to_(std::move(to)),
      transform_(from_.crs, to_.crs),
      near_longitude_(to_.to_map(near).x) {}

GridPoint GridMapping::map(GridPoint point) const {
  MapPoint place = from_.to_map(point);
  if (from_.geographic && from_.crs != to_.crs) {
    place = {longitude_near(place.x, 0), std::clamp(place.y, -90.0, 90.0)};
  }
  transform_.forward({&place, 1});
  if (to_.geographic) place.x = longitude_near(place.x, near_longitude_);
  return to_.to_grid(place);
}

// Projecting is slow and smooth, so it is done on a lattice and interpolated where that is close.
std::vector<GridPoint> GridMapping::map(const Window& window) const {
  constexpr std::int64_t kSide = 32;
  constexpr double kClose = 1e-3;
  std::vector<GridPoint> points(window.area());
  const Window aligned{window.x0 & -kSide, window.y0 & -kSide, window.x1, window.y1};
  for_each_chunk(aligned, kSide, kSide, [&](const Window& square) {
    const auto exact = [&](double u, double v) {
      return map(GridPoint{static_cast<double>(square.x0) + u * kSide,
                           static_cast<double>(square.y0) + v * kSide});
    };
    const std::array corners{exact(0, 0), exact(1, 0), exact(0, 1), exact(1, 1)};
    const auto between = [&](double u, double v) {
      const auto along = [&](double GridPoint::* axis) {
        const double top = corners[0].*axis + u * (corners[1].*axis - corners[0].*axis);
        const double bottom = corners[2].*axis + u * (corners[3].*axis - corners[2].*axis);
        return top + v * (bottom - top);
      };
      return GridPoint{along(&GridPoint::x), along(&GridPoint::y)};
    };
    const auto close_at = [&](double u, double v) {
      const GridPoint truth = exact(u, v);
      return std::hypot(truth.x - between(u, v).x, truth.y - between(u, v).y) < kClose;
    };
    // In a conformal mapping the bends along the two axes cancel at the middle.
    const bool smooth = close_at(0.5, 0.5) && close_at(0.5, 0);
    const Window part = square.clipped(window);
    for (std::int64_t y = part.y0; y < part.y1; ++y) {
      const double v = static_cast<double>(y - square.y0) / kSide;
      for (std::int64_t x = part.x0; x < part.x1; ++x) {
        const double u = static_cast<double>(x - square.x0) / kSide;
        points[window.offset_of({x, y})] = smooth ? between(u, v) : exact(u, v);
      }
    }
  });
  return points;
}

Window samples_around(std::span<const GridPoint> points) {
  constexpr double kFar = 2e9;  // past any grid, yet the area stays within 64 bits once clipped
  GridPoint low{kFar, kFar};
  GridPoint high{-kFar, -kFar};
  for (const GridPoint point : points) {
    if (std::isnan(point.x + point.y)) continue;
    low = {std::min(low.x, point.x), std::min(low.y, point.y)};
    high = {std::max(high.x, point.x), std::max(high.y, point.y)};
  }
  const auto below = [&](double at) {
    return std::llround(std::floor(std::clamp(at, -kFar, kFar)));
  };
  return {below(low.x), below(low.y), below(high.x) + 2, below(high.y) + 2};
}

}  // namespace terrace::inline rasters
