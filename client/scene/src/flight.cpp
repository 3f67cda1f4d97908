#include "terrace/scene/flight.hpp"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <utility>

#include "terrace/core/error.hpp"

namespace terrace::inline scene {

Flight::Flight(World world, const std::vector<GridPoint>& line, std::optional<double> height)
    : world_(std::move(world)) {
  for (const GridPoint at : line) {
    const glm::dvec3 point = world_.place({at});
    if (!points_.empty() && point == points_.back()) continue;
    distances_.push_back(
        points_.empty() ? 0 : distances_.back() + glm::distance(point, points_.back()));
    points_.push_back(point);
  }
  if (points_.size() < 2) {
    throw Error(Fault::kBadRequest,
                "the track has no length on this dataset; give one that crosses it");
  }
  height_ = height.value_or(std::max(distances_.back() / 100, 12 * world_.sample_metres()));
}

glm::dvec3 Flight::position_at(double distance) const {
  distance = std::clamp(distance, 0.0, distances_.back());
  const auto next = std::lower_bound(distances_.begin() + 1, distances_.end(), distance);
  const auto i = next - distances_.begin();
  return glm::mix(points_[i - 1], points_[i], (distance - next[-1]) / (*next - next[-1]));
}

void Flight::steer(Navigator& navigator, const SceneGround* ground, double highest, double share) {
  constexpr double kPitch = -0.35;
  constexpr int kProbes = 6;
  const double distance = share * distances_.back();
  const double reach = 3 * height_;
  double floor = -HUGE_VAL;
  for (int probe = 0; probe <= kProbes && ground != nullptr; ++probe) {
    const GridPoint at = world_.locate(position_at(distance + reach * probe / kProbes)).at;
    floor = std::max(floor, world_.locate(ground->position_of(ground->at(at))).altitude);
  }
  const double wanted = (ground != nullptr ? floor : highest) + height_;
  const double travelled = distance - std::exchange(flown_, distance);
  altitude_ = distance == 0 ? wanted : glm::mix(wanted, altitude_, std::exp(-travelled / reach));

  const glm::dvec3 here = position_at(distance);
  const glm::dvec3 way =
      (position_at(distance + reach) - position_at(distance - reach)) * world_.axes_at(here);
  navigator.place({world_.locate(here).at, altitude_}, {std::atan2(way.x, way.y), kPitch});
  navigator.keep_above_ground();
}

}  // namespace terrace::inline scene
