#include "terrace/scene/world.hpp"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/trigonometric.hpp>

#include "terrace/core/wgs84.hpp"
#include "terrace/geodesy/ground_axes.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline scene {
namespace {

constexpr double kSquashSquared = 1 - wgs84::kEccentricitySquared;

glm::dvec3 on_ellipsoid(MapPoint degrees, double altitude) {
  const double lon = glm::radians(degrees.x);
  const double sine = std::sin(glm::radians(degrees.y));
  const double cosine = std::sqrt(1 - sine * sine);
  const double across =
      wgs84::kEquatorRadius / std::sqrt(1 - wgs84::kEccentricitySquared * sine * sine);
  const double ring = (across + altitude) * cosine;
  return {ring * std::cos(lon), ring * std::sin(lon), (across * kSquashSquared + altitude) * sine};
}

// In radians. Each round gains two digits.
double latitude_of(glm::dvec3 p) {
  const double ring = std::hypot(p.x, p.y);
  double z = p.z / kSquashSquared;
  for (int round = 0; round < 4; ++round) {
    const double sine = z / std::max(std::sqrt(ring * ring + z * z), 1.0);
    z = p.z + wgs84::kEccentricitySquared * wgs84::kEquatorRadius * sine /
                  std::sqrt(1 - wgs84::kEccentricitySquared * sine * sine);
  }
  return std::atan2(z, ring);
}

}  // namespace

World::World(const DatasetInfo& dataset)
    : geometry_(dataset.geometry),
      middle_(geometry_.to_map(centre_of(dataset.extent))),
      unit_metres_(ground_metres_per_unit(geometry_, middle_)),
      globe_(columns_per_turn(geometry_, dataset.extent).has_value()) {
  const auto metres = [](MapPoint step, MapPoint unit) {
    return std::hypot(step.x * unit.x, step.y * unit.y);
  };
  const MapPoint longest = curved() ? MapPoint{111'700, 111'700} : unit_metres_;
  sample_metres_ = std::max(metres(geometry_.column, longest), metres(geometry_.row, longest));
  span_ =
      std::max(metres(geometry_.column, unit_metres_) * static_cast<double>(dataset.extent.width()),
               metres(geometry_.row, unit_metres_) * static_cast<double>(dataset.extent.height()));
  if (curved())
    span_ = globe_ ? 2 * wgs84::kEquatorRadius : std::min(span_, 2 * wgs84::kEquatorRadius);
  if (globe_) {
    // So that `locate` names each meridian by a column from the first up to the turn's last.
    middle_.x = geometry_.to_map({static_cast<double>(dataset.extent.x0), 0}).x + 180;
  } else {
    centre_ = place({centre_of(dataset.extent)});
  }
}

glm::dvec3 World::place(Spot spot) const {
  MapPoint map = geometry_.to_map(spot.at);
  if (!curved()) {
    return {(map.x - middle_.x) * unit_metres_.x, (map.y - middle_.y) * unit_metres_.y,
            spot.altitude};
  }
  // A row of cells that ends at the pole has its samples half a cell short, which leaves a hole.
  const double polar = globe_ ? 90 - 0.501 * std::abs(geometry_.row.y) : 90;
  if (std::abs(map.y) > polar) map.y = std::copysign(90, map.y);
  return on_ellipsoid(map, spot.altitude);
}

Spot World::locate(glm::dvec3 position) const {
  if (!curved()) {
    return {geometry_.to_grid(
                {position.x / unit_metres_.x + middle_.x, position.y / unit_metres_.y + middle_.y}),
            position.z};
  }
  const double latitude = latitude_of(position);
  const double sine = std::sin(latitude);
  const double longitude = glm::degrees(std::atan2(position.y, position.x));
  return {geometry_.to_grid({longitude_near(longitude, middle_.x), glm::degrees(latitude)}),
          std::hypot(position.x, position.y) * std::cos(latitude) + position.z * sine -
              wgs84::kEquatorRadius * std::sqrt(1 - wgs84::kEccentricitySquared * sine * sine)};
}

glm::dmat3 World::axes_at(glm::dvec3 position) const {
  if (!curved()) return glm::dmat3(1);
  const double lon = std::atan2(position.y, position.x);
  const double lat = latitude_of(position);
  const glm::dvec3 east{-std::sin(lon), std::cos(lon), 0};
  const glm::dvec3 up{std::cos(lat) * east.y, -std::cos(lat) * east.x, std::sin(lat)};
  return {east, glm::cross(up, east), up};
}

glm::dvec2 World::slope(GridPoint at, glm::dvec2 rise) const {
  MapPoint unit = unit_metres_;
  if (curved()) {
    unit = geometry_.metres_per_unit(geometry_.to_map(at));
    unit.x = std::max(unit.x, unit.y / 10);  // or the poles would show as stars
  }
  const MapPoint column = geometry_.column;
  const MapPoint row = geometry_.row;
  const double determinant = column.x * row.y - column.y * row.x;
  return {(rise.x * row.y - rise.y * column.y) / (determinant * unit.x),
          (rise.y * column.x - rise.x * row.x) / (determinant * unit.y)};
}

double World::bend(double samples, double relief) const {
  if (!curved()) return 0;
  // An eighth of the second derivative along a cell's diagonal: at most 2.5 R a^2 from the
  // ellipsoid, and 2 sqrt(2) relief a from the turning of the vertical.
  const double angle = samples * sample_metres_ / wgs84::kEquatorRadius;
  return (0.32 * wgs84::kEquatorRadius * angle + 0.36 * relief) * angle;
}

}  // namespace terrace::inline scene
