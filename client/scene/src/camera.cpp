#include "terrace/scene/camera.hpp"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <numbers>

#include "terrace/scene/world.hpp"

namespace terrace::inline scene {

double Camera::focal_length() const {
  return size.y / 2 / std::tan(std::numbers::pi / 8);
}

glm::dvec3 Camera::project(glm::dvec3 position) const {
  const glm::dvec3 seen = (position - eye) * glm::dmat3(right, up, forward);
  const double scale = is_map() ? 1 / map_scale : focal_length() / seen.z;
  return {size.x / 2 + seen.x * scale, size.y / 2 - seen.y * scale, seen.z};
}

Ray Camera::ray(glm::dvec2 pixel) const {
  const glm::dvec3 aside = right * (pixel.x - size.x / 2) - up * (pixel.y - size.y / 2);
  if (is_map()) return {eye + aside * map_scale, forward};
  return {eye, glm::normalize(forward * focal_length() + aside)};
}

double OrientedBox::distance_to(glm::dvec3 point) const {
  return glm::length(glm::max(glm::abs((point - centre) * axes) - half, 0.0));
}

double OrientedBox::reach(glm::dvec3 origin, glm::dvec3 direction) const {
  return glm::dot(centre - origin, direction) + glm::dot(glm::abs(direction * axes), half);
}

bool Frustum::meets(const OrientedBox& box) const {
  const double furthest = glm::distance(box.centre, camera.eye) + glm::length(box.half) + travel;
  const auto within = [&](glm::dvec3 inward, double pixels) {
    if (camera.is_map())
      return box.reach(camera.eye, inward) >= -travel - pixels * camera.map_scale;
    const glm::dvec3 normal =
        glm::normalize(inward * camera.focal_length() + camera.forward * pixels);
    return box.reach(camera.eye, normal) >= -travel - turn * furthest;
  };
  const glm::dvec2 half = camera.size / 2.0;
  return within(camera.right, half.x) && within(-camera.right, half.x) &&
         within(camera.up, half.y) && within(-camera.up, half.y);
}

bool Frustum::past_horizon(const OrientedBox& box, double altitude, double lowest,
                           double highest) const {
  const double solid = wgs84::kEquatorRadius + lowest;
  const auto to_horizon = [&](double above) {
    return std::sqrt(std::max(0.0, std::pow(wgs84::kEquatorRadius + above, 2) - solid * solid));
  };
  // Stretching the ellipsoid to a sphere, as this does, shortens no distance.
  constexpr double kMargin = 1.01;
  const double beyond = kMargin * to_horizon(highest);
  if (camera.is_map()) {
    return box.reach({}, -camera.forward) < -beyond - (wgs84::kEquatorRadius - wgs84::kPoleRadius);
  }
  return box.distance_to(camera.eye) - travel > kMargin * to_horizon(altitude + travel) + beyond;
}

double Frustum::metres_per_pixel(const OrientedBox& box) const {
  if (camera.is_map()) return camera.map_scale;
  // Perspective stretches what lies at an angle a from the line of sight by up to 1 / cos^2 a.
  double angle = std::atan(glm::length(camera.size) / 2 / camera.focal_length());
  const double distance = glm::distance(box.centre, camera.eye);
  const double radius = glm::length(box.half) + travel;
  if (distance > radius) {
    const double ahead = glm::dot(box.centre - camera.eye, camera.forward) / distance;
    angle = std::min(angle,
                     std::acos(std::clamp(ahead, -1.0, 1.0)) + std::asin(radius / distance) + turn);
  }
  // That is a derivative; the margin covers moves of up to a hundredth of the distance.
  constexpr double kMargin = 0.98;
  return kMargin * std::max(0.0, box.distance_to(camera.eye) - travel) *
         std::pow(std::cos(angle), 2) / camera.focal_length();
}

}  // namespace terrace::inline scene
