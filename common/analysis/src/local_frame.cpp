#include "terrace/analysis/local_frame.hpp"

#include <cmath>

#include "smooth_map.hpp"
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

void require_degrees(const GridGeometry& grid) {
  if (!grid.local()) return;
  throw Error(Fault::kBadRequest, Reason::kGridHasNoDegrees,
              "the dataset's grid is tied to no place on the Earth",
              "give the place in the grid's own coordinates");
}

// Through a polynomial over their box, where they are enough to pay for fitting it.
void convert_all(std::span<MapPoint> points, const std::function<MapPoint(MapPoint)>& exact,
                 double tolerance) {
  constexpr std::size_t kFewPoints = 600;
  MapPoint least{NAN, NAN};
  MapPoint most = least;
  for (const MapPoint point : points) {
    least = {std::fmin(least.x, point.x), std::fmin(least.y, point.y)};
    most = {std::fmax(most.x, point.x), std::fmax(most.y, point.y)};
  }
  const MapPoint middle{(least.x + most.x) / 2, (least.y + most.y) / 2};
  const MapPoint half{most.x - middle.x + 1e-9, most.y - middle.y + 1e-9};
  std::optional<SmoothMap> map;
  if (points.size() > kFewPoints && std::isfinite(half.x + half.y)) {
    map = SmoothMap::fit(
        [&](MapPoint at) { return exact({middle.x + at.x * half.x, middle.y + at.y * half.y}); },
        tolerance);
  }
  for (MapPoint& point : points) {
    if (!std::isfinite(point.x + point.y)) {
      point = {NAN, NAN};
    } else {
      point = map ? map->at({(point.x - middle.x) / half.x, (point.y - middle.y) / half.y})
                  : exact(point);
    }
  }
}

constexpr double kBatchMetres = 1e-5;

}  // namespace

void degrees_to_map(const GridGeometry& grid, std::span<MapPoint> points) {
  require_degrees(grid);
  CrsTransform(kWgs84, grid.crs).forward(points);
}

void map_to_degrees(const GridGeometry& grid, std::span<MapPoint> points) {
  require_degrees(grid);
  CrsTransform(kWgs84, grid.crs).inverse(points);
}

void LocalFrame::all_to_metres(std::span<MapPoint> places) const {
  convert_all(places, [this](MapPoint place) { return to_metres(Location(place)); }, kBatchMetres);
}

void LocalFrame::all_to_map(std::span<MapPoint> metres) const {
  convert_all(
      metres, [this](MapPoint at) { return to_map(at); },
      kBatchMetres / grid_.metres_per_unit(origin_).y);
}

MapPoint place_in(const GridGeometry& grid, const Location& location) {
  const auto* degrees = std::get_if<LonLat>(&location);
  if (degrees != nullptr) require_degrees(grid);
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
