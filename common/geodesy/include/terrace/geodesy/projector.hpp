#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "terrace/core/grid_geometry.hpp"
#include "terrace/core/units.hpp"
#include "terrace/geodesy/crs_transform.hpp"

namespace terrace::inline geodesy {

// Between degrees on WGS 84 and a grid's samples. Cheap to make again, and safe to share.
class Projector {
 public:
  // On a grid in degrees a meridian recurs every 360°, and to_grid picks the one nearest to
  // `extent`. Pass it for any dataset: without it the 360° start at column 0, so that a place at
  // a negative column is reported a whole turn to the east.
  explicit Projector(const GridGeometry& geometry, const Window& extent = {});

  // Empty where the CRS has no such point. Longitudes come back within ±180.
  [[nodiscard]] std::optional<GridPoint> to_grid(LonLat point) const;
  [[nodiscard]] std::optional<LonLat> to_lon_lat(GridPoint point) const;
  [[nodiscard]] std::vector<std::optional<GridPoint>> to_grid(std::span<const LonLat> points) const;
  [[nodiscard]] std::vector<std::optional<LonLat>> to_lon_lat(
      std::span<const GridPoint> points) const;

 private:
  [[nodiscard]] std::optional<GridPoint> on_grid(MapPoint point) const;

  GridGeometry geometry_;
  CrsTransform from_degrees_;
  double middle_longitude_;
};

// The middle of a window.
GridPoint centre_of(const Window& window);

}  // namespace terrace::inline geodesy
