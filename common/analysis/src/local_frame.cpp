#include "terrace/analysis/local_frame.hpp"

#include <cmath>

#include "terrace/core/error.hpp"
#include "terrace/geodesy/crs_transform.hpp"
#include "terrace/geodesy/geodesic_line.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace {
namespace {

MapPoint projected(const GridGeometry& grid, LonLat degrees) {
  MapPoint place{longitude_near(degrees.lon, 0), degrees.lat};
  CrsTransform(kWgs84, grid.crs).forward({&place, 1});
  return place;
}

}  // namespace

MapPoint place_in(const GridGeometry& grid, const Location& location) {
  const auto* degrees = std::get_if<LonLat>(&location);
  if (degrees != nullptr && grid.local()) {
    throw Error(Fault::kBadRequest, Reason::kGridHasNoDegrees,
                "the dataset's grid is tied to no place on the Earth",
                "give the place in the grid's own coordinates");
  }
  const MapPoint place =
      degrees != nullptr ? projected(grid, *degrees) : std::get<MapPoint>(location);
  if (std::isfinite(place.x + place.y) && (degrees == nullptr || std::abs(degrees->lat) <= 90))
    return place;
  throw Error(Fault::kBadRequest,
              "the dataset's CRS does not reach that place; give one nearer, longitude first");
}

std::optional<LonLat> lon_lat_of(const GridGeometry& grid, const Location& location) {
  if (grid.local()) return std::nullopt;
  if (const auto* degrees = std::get_if<LonLat>(&location)) return *degrees;
  return Projector(grid).to_lon_lat(grid.to_grid(std::get<MapPoint>(location)));
}

LocalFrame::LocalFrame(const DatasetInfo& dataset, const Location& origin)
    : grid_(dataset.geometry),
      origin_(place_in(grid_, origin)),
      degrees_(lon_lat_of(grid_, origin)) {
  if (grid_.geographic)
    origin_.x = longitude_near(origin_.x, grid_.to_map(centre_of(dataset.extent)).x);
}

MapPoint LocalFrame::to_metres(const Location& location) const {
  if (degrees_)
    return offset_between(*degrees_, lon_lat_of(grid_, location).value_or(LonLat{NAN, NAN}));
  const MapPoint place = place_in(grid_, location);
  return {(place.x - origin_.x) * grid_.unit_metres, (place.y - origin_.y) * grid_.unit_metres};
}

MapPoint LocalFrame::to_map(MapPoint metres) const {
  if (metres == MapPoint()) return origin_;
  if (!degrees_)
    return {origin_.x + metres.x / grid_.unit_metres, origin_.y + metres.y / grid_.unit_metres};
  MapPoint place = projected(grid_, moved_by(*degrees_, metres));
  if (grid_.geographic) place.x = longitude_near(place.x, origin_.x);
  return place;
}

std::optional<LonLat> LocalFrame::to_lon_lat(MapPoint metres) const {
  return degrees_ ? std::optional(moved_by(*degrees_, metres)) : std::nullopt;
}

}  // namespace terrace
