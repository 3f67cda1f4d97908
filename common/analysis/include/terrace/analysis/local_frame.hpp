#pragma once

#include <optional>
#include <variant>

#include <span>
#include "terrace/core/dataset_info.hpp"

namespace terrace {

// Degrees on WGS 84, or a point in the dataset's own CRS.
using Location = std::variant<LonLat, MapPoint>;

// The point of the grid's CRS. Throws if degrees have none there, as on a site's own grid.
MapPoint place_in(const GridGeometry& grid, const Location& location);
// The same in place for many points, whose x is the longitude; NaN for any that has none.
void degrees_to_map(const GridGeometry& grid, std::span<MapPoint> points);
void map_to_degrees(const GridGeometry& grid, std::span<MapPoint> points);
// Empty on a site's own grid, and outside the CRS.
std::optional<LonLat> lon_lat_of(const GridGeometry& grid, const Location& location);

// Metres east and north of an origin. Distances and bearings from the origin are true on the
// WGS 84 ellipsoid, so a straight line through it is the shortest way over the Earth. On a site's
// own grid, east and north are that grid's axes. Threads may share one.
class LocalFrame {
 public:
  LocalFrame(const DatasetInfo& dataset, const Location& origin);

  [[nodiscard]] MapPoint to_metres(const Location& location) const;
  // In the dataset's CRS. Longitudes run on past 180 degrees without a jump.
  [[nodiscard]] MapPoint to_map(MapPoint metres) const;
  [[nodiscard]] std::optional<LonLat> to_lon_lat(MapPoint metres) const;
  // In place for many points, to a hundredth of a millimetre, and much more quickly.
  void all_to_metres(std::span<MapPoint> places) const;
  void all_to_map(std::span<MapPoint> metres) const;

 private:
  GridGeometry grid_;
  MapPoint origin_;
  std::optional<LonLat> degrees_;  // of the origin
};

}  // namespace terrace
