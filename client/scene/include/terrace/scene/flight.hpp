#pragma once

#include <optional>
#include <vector>

#include "terrace/scene/navigator.hpp"

namespace terrace::inline scene {

// A camera that follows a line at a steady speed, looking ahead and clear of the ground.
class Flight {
 public:
  // `height` is above the ground; by default it suits the line's length.
  Flight(World world, const std::vector<GridPoint>& line, std::optional<double> height);

  // `share` runs from 0 to 1. Until there is `ground`, it is taken to be at `highest`.
  void steer(Navigator& navigator, const SceneGround* ground, double highest, double share);

 private:
  [[nodiscard]] glm::dvec3 position_at(double distance) const;

  World world_;
  std::vector<glm::dvec3> points_;
  std::vector<double> distances_;
  double height_;
  double flown_ = 0;
  double altitude_ = 0;
};

}  // namespace terrace::inline scene
