#pragma once

// Moving the camera as a user does. The horizon always stays level.

#include <memory>
#include <optional>

#include "terrace/scene/ground.hpp"

namespace terrace::inline scene {

// Radians, at the eye. Heading runs clockwise from north, and pitch is negative downwards.
struct Bearing {
  double heading = 0;
  double pitch = 0;
};

class Navigator {
 public:
  Navigator(World world, glm::dvec2 size);

  [[nodiscard]] Camera camera() const;
  [[nodiscard]] Bearing bearing() const { return bearing_; }
  [[nodiscard]] bool is_map() const { return map_scale_ > 0; }
  [[nodiscard]] std::optional<GroundPoint> pick(glm::dvec2 pixel) const;
  // A point to hold on to: the ground under the pixel, or failing that one at a likely distance.
  [[nodiscard]] glm::dvec3 grip(glm::dvec2 pixel) const;

  void set_size(glm::dvec2 size) { size_ = size; }
  void set_ground(std::shared_ptr<const SceneGround> ground) { ground_ = std::move(ground); }
  void place(Spot eye, Bearing bearing);
  // Fits the whole dataset into the picture. A `part` has only some of the world's extent.
  void frame(const DatasetInfo& dataset, double exaggeration, bool part = false);
  // A map looks straight down, north up, in a parallel projection.
  void set_map(bool map);

  // Pans until `point` is under `pixel`.
  void drag(glm::dvec3 point, glm::dvec2 pixel);
  void orbit(glm::dvec3 pivot, Bearing turn);
  // Multiplies the distance to what is under `pixel`, which stays there.
  void zoom(glm::dvec2 pixel, double factor);
  void look(Bearing turn);
  // To the right, ahead and up, each as a share of the distance to the ground.
  void fly(glm::dvec3 move);
  void keep_above_ground();

 private:
  [[nodiscard]] double clearance() const;
  // Sets the bearing nearest to a camera with these axes.
  void aim(glm::dvec3 right, glm::dvec3 forward);

  World world_;
  glm::dvec2 size_;
  std::shared_ptr<const SceneGround> ground_;
  glm::dvec3 eye_{};
  Bearing bearing_;
  double map_scale_ = 0;
};

}  // namespace terrace::inline scene
