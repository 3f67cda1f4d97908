#include <algorithm>
#include <array>
#include <cmath>

#include "box_region.hpp"
#include "terrace/geodesy/place_resolution.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline geodesy {
namespace {

constexpr DegreeBox kWholeEarth{-180, -90, 180, 90};

// The outline of the dataset's cells, in order; empty if part of it lies off the Earth.
std::vector<LonLat> outline_of(const DatasetInfo& dataset, const Projector& projector) {
  const int steps = dataset.geometry.geographic ? 8 : 128;
  const std::array corners = cell_corners(dataset.extent);
  std::vector<LonLat> outline;
  for (std::size_t side = 0; side < corners.size(); ++side) {
    const GridPoint from = corners[side];
    const GridPoint to = corners[(side + 1) % corners.size()];
    for (int i = 0; i < steps; ++i) {
      const double t = static_cast<double>(i) / steps;
      GridPoint point{std::lerp(from.x, to.x, t), std::lerp(from.y, to.y, t)};
      if (dataset.geometry.geographic) {
        const MapPoint place = dataset.geometry.to_map(point);
        point = dataset.geometry.to_grid({place.x, std::clamp(place.y, -90.0, 90.0)});
      }
      const auto place = projector.to_lon_lat(point);
      if (!place) return {};
      outline.push_back(*place);
    }
  }
  return outline;
}

}  // namespace

DegreeBox bounds_in_degrees(const DatasetInfo& dataset) {
  const Projector projector(dataset.geometry, dataset.extent);
  const std::vector<LonLat> outline = outline_of(dataset, projector);
  if (outline.empty()) return kWholeEarth;

  double lon = outline.front().lon;
  DegreeBox box{lon, 90, lon, -90};
  for (const LonLat point : outline) {
    lon = longitude_near(point.lon, lon);
    box = {std::min(box.west, lon), std::min(box.south, point.lat), std::max(box.east, lon),
           std::max(box.north, point.lat)};
  }
  bool all_round = box.east - box.west > 360 - 1e-6;
  if (!dataset.geometry.geographic) {
    const std::array corners = cell_corners(dataset.extent);
    for (const double lat : {-90.0, 90.0}) {
      const auto pole = projector.to_grid({0, lat});
      if (pole && pole->x >= corners[0].x && pole->x <= corners[2].x && pole->y >= corners[0].y &&
          pole->y <= corners[2].y) {
        (lat < 0 ? box.south : box.north) = lat;
        all_round = true;
      }
    }
  }
  if (all_round) return {kWholeEarth.west, box.south, kWholeEarth.east, box.north};
  // An edge on the antimeridian takes the sign of the side that the data lies on.
  constexpr double kInward = 1e-9;
  return {std::max(longitude_near(box.west, -kInward), -180.0), box.south,
          std::min(longitude_near(box.east, kInward), 180.0), box.north};
}

}  // namespace terrace::inline geodesy
