#include "terrace/scene/navigator.hpp"

#include <algorithm>
#include <cmath>
#include <glm/gtc/quaternion.hpp>
#include <numbers>

#include "terrace/geodesy/projector.hpp"

namespace terrace::inline scene {
namespace {

constexpr double kStraightDown = -std::numbers::pi / 2;
constexpr double kLeastClearance = 1.5;  // metres
constexpr double kMostSpans = 6;         // from the eye to the dataset

// Where the ray meets the level surface through `point`.
std::optional<glm::dvec3> level_with(const World& world, const Ray& ray, glm::dvec3 point) {
  if (!world.curved()) {
    const double distance = (point.z - ray.origin.z) / ray.direction.z;
    return distance > 0 && std::isfinite(distance) ? std::optional(ray.at(distance)) : std::nullopt;
  }
  const double nearest = -glm::dot(ray.origin, ray.direction);
  const double square = glm::dot(point, point) - glm::dot(ray.at(nearest), ray.at(nearest));
  if (square < 0) return std::nullopt;
  const double half = std::sqrt(square);
  const double distance = nearest > half ? nearest - half : nearest + half;
  return distance > 0 ? std::optional(ray.at(distance)) : std::nullopt;
}

}  // namespace

Navigator::Navigator(World world, glm::dvec2 size) : world_(std::move(world)), size_(size) {}

Camera Navigator::camera() const {
  const glm::dmat3 axes = world_.axes_at(eye_);
  const auto [heading, pitch] = bearing_;
  const glm::dvec3 right = axes * glm::dvec3(std::cos(heading), -std::sin(heading), 0);
  const glm::dvec3 forward =
      glm::cross(axes[2], right) * std::cos(pitch) + axes[2] * std::sin(pitch);
  return {eye_, right, glm::cross(right, forward), forward, size_, map_scale_};
}

void Navigator::aim(glm::dvec3 right, glm::dvec3 forward) {
  const glm::dmat3 axes = world_.axes_at(eye_);
  const double ahead = glm::dot(forward, glm::cross(axes[2], right));
  bearing_ = {std::atan2(-glm::dot(right, axes[1]), glm::dot(right, axes[0])),
              std::atan2(glm::dot(forward, axes[2]), std::max(ahead, 0.0))};
}

double Navigator::clearance() const {
  if (is_map()) return map_scale_ * camera().focal_length();
  return std::max(ground_ ? ground_->clearance(eye_) : world_.locate(eye_).altitude,
                  kLeastClearance);
}

std::optional<GroundPoint> Navigator::pick(glm::dvec2 pixel) const {
  return ground_ ? ground_->hit(camera().ray(pixel)) : std::nullopt;
}

glm::dvec3 Navigator::grip(glm::dvec2 pixel) const {
  if (const auto point = pick(pixel)) return ground_->position_of(*point);
  const Ray ray = camera().ray(pixel);
  const double guess = is_map() ? world_.locate(eye_).altitude : clearance();
  if (!ground_ || world_.globe()) return ray.at(guess);
  const auto level =
      level_with(world_, ray, ground_->position_of(ground_->at(world_.locate(eye_).at)));
  return level && glm::distance(*level, ray.origin) < 4 * guess ? *level : ray.at(2 * guess);
}

void Navigator::place(Spot eye, Bearing bearing) {
  eye_ = world_.place(eye);
  bearing_ = bearing;
  map_scale_ = 0;
}

void Navigator::frame(const DatasetInfo& dataset, double exaggeration, bool part) {
  const bool map = is_map();
  const double lowest = to_metres(dataset.lowest).value * exaggeration;
  const double highest = to_metres(dataset.highest).value * exaggeration;
  const Window& extent = dataset.extent;
  const double span =
      part ? world_.sample_metres() * static_cast<double>(std::max(extent.width(), extent.height()))
           : world_.span();
  const GridPoint middle =
      world_.globe() && !part ? dataset.geometry.to_grid({20, 25}) : centre_of(extent);
  const bool from_above = map || (world_.curved() && span > wgs84::kEquatorRadius / 2);
  place({middle, (2 * lowest + highest) / 3}, {0, from_above ? kStraightDown : -0.65});
  const Camera aimed = camera();

  // Backs away until a lattice of points all over the dataset fits.
  constexpr int kSteps = 16;
  const glm::dvec2 slopes = 0.46 * size_ / aimed.focal_length();
  double distance = world_.sample_metres();
  for (int i = 0; i < (kSteps + 1) * (kSteps + 1); ++i) {
    const auto along = [](std::int64_t first, std::int64_t end, int step) {
      return static_cast<double>(first) + static_cast<double>(end - 1 - first) * step / kSteps;
    };
    const GridPoint at{along(extent.x0, extent.x1, i % (kSteps + 1)),
                       along(extent.y0, extent.y1, i / (kSteps + 1))};
    for (const double altitude : {lowest, highest}) {
      const glm::dvec3 seen =
          (world_.place({at, altitude}) - eye_) * glm::dmat3(aimed.right, aimed.up, aimed.forward);
      const double ahead = std::max(std::abs(seen.x) / slopes.x, std::abs(seen.y) / slopes.y);
      distance = std::max(distance, map ? ahead : ahead - seen.z);
    }
  }
  eye_ -= aimed.forward * distance;
  aim(aimed.right, aimed.forward);
  set_map(map);
  if (map) map_scale_ = distance / aimed.focal_length();
}

void Navigator::set_map(bool map) {
  if (map == is_map()) return;
  const glm::dvec3 target = grip(size_ / 2.0);
  const double focal_length = camera().focal_length();
  const double distance = map ? glm::distance(target, eye_) : clearance();
  Spot eye = world_.locate(ground_ ? target : eye_);
  // A map's eye only has to be above all the ground.
  eye.altitude += map ? world_.span() : distance;
  place(eye, {0, kStraightDown});
  if (map) map_scale_ = distance / focal_length;
}

void Navigator::drag(glm::dvec3 point, glm::dvec2 pixel) {
  // On a globe the heading is kept, which turns the picture a little; so it takes a few rounds.
  for (int round = 0; round < 4; ++round) {
    const Camera before = camera();
    const auto under = level_with(world_, before.ray(pixel), point);
    if (!under || glm::distance(*under, point) > 4 * glm::distance(eye_, point)) return;
    if (!world_.curved()) {
      eye_ += point - *under;
      return;
    }
    const glm::dquat turn(glm::normalize(*under), glm::normalize(point));
    eye_ = turn * eye_;
    const bool polar = std::abs(glm::normalize(eye_).z) > 0.96;
    if (polar) aim(turn * before.right, turn * before.forward);
  }
}

void Navigator::orbit(glm::dvec3 pivot, Bearing turn) {
  const Camera before = camera();
  const glm::dvec3 up = world_.axes_at(pivot)[2];
  const double pitch = std::asin(std::clamp(glm::dot(before.forward, up), -1.0, 1.0));
  const double tilt =
      is_map() ? 0 : std::clamp(pitch + turn.pitch, kStraightDown, std::max(pitch, 0.0)) - pitch;
  const glm::dquat rotation =
      glm::angleAxis(-turn.heading, up) * glm::angleAxis(tilt, before.right);
  eye_ = pivot + rotation * (eye_ - pivot);
  aim(rotation * before.right, rotation * before.forward);
  if (is_map()) bearing_.pitch = kStraightDown;
  keep_above_ground();
}

void Navigator::zoom(glm::dvec2 pixel, double factor) {
  const bool on_ground = pick(pixel).has_value();
  if (!on_ground && world_.globe()) pixel = size_ / 2.0;
  const glm::dvec3 point = grip(pixel);
  const double distance = is_map() ? clearance() : glm::distance(eye_, point);
  factor = std::clamp(factor, std::min(1.0, 2 * kLeastClearance / distance),
                      std::max(1.0, kMostSpans * world_.span() / clearance()));
  if (is_map()) {
    map_scale_ *= factor;
  } else {
    eye_ = point + (eye_ - point) * factor;
  }
  if (world_.globe() && factor > 1) {
    // Backing away tips the view down, so that the Earth ends up in the middle.
    const double height = world_.locate(eye_).altitude / wgs84::kEquatorRadius;
    const double share = std::clamp(height * (factor - 1) * 3, 0.0, 1.0);
    bearing_.pitch += (kStraightDown - bearing_.pitch) * share;
  }
  if (is_map() || (on_ground && world_.curved())) drag(point, pixel);
  keep_above_ground();
}

void Navigator::look(Bearing turn) {
  bearing_.heading += turn.heading;
  if (!is_map())
    bearing_.pitch = std::clamp(bearing_.pitch + turn.pitch, kStraightDown, -kStraightDown);
}

void Navigator::fly(glm::dvec3 move) {
  const Camera before = camera();
  const glm::dvec3 up = world_.axes_at(eye_)[2];
  const double altitude = world_.locate(eye_).altitude;
  const double pace = std::min(clearance(), world_.span());
  eye_ += (before.right * move.x + glm::cross(up, before.right) * move.y) * pace;
  const glm::dvec3 new_up = world_.axes_at(eye_)[2];
  eye_ += new_up * (altitude - world_.locate(eye_).altitude);
  const glm::dquat turn(up, new_up);
  aim(turn * before.right, turn * before.forward);
  if (is_map()) {
    zoom(size_ / 2.0, std::exp(move.z));
  } else {
    eye_ += new_up * (move.z * pace);
  }
  keep_above_ground();
}

void Navigator::keep_above_ground() {
  if (!ground_) return;
  const Spot eye = world_.locate(eye_);
  const double least =
      world_.locate(ground_->position_of(ground_->at(eye.at))).altitude + kLeastClearance;
  if (eye.altitude < least) eye_ += world_.axes_at(eye_)[2] * (least - eye.altitude);
}

}  // namespace terrace::inline scene
