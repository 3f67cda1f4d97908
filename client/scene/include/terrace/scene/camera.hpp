#pragma once

#include <glm/mat3x3.hpp>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>

namespace terrace::inline scene {

struct Ray {
  glm::dvec3 origin{};
  glm::dvec3 direction{};  // of length 1
  [[nodiscard]] glm::dvec3 at(double distance) const { return origin + distance * direction; }
};

// Pixels count from the top left corner of the picture.
struct Camera {
  glm::dvec3 eye{};
  glm::dvec3 right{1, 0, 0};
  glm::dvec3 up{0, 1, 0};
  glm::dvec3 forward{0, 0, -1};
  glm::dvec2 size{1, 1};
  double map_scale = 0;  // metres a pixel, for a parallel projection; 0 for perspective

  bool operator==(const Camera&) const = default;
  [[nodiscard]] bool is_map() const { return map_scale > 0; }
  // In pixels, for a picture 45 degrees high.
  [[nodiscard]] double focal_length() const;
  // The pixel, and the distance ahead of the eye.
  [[nodiscard]] glm::dvec3 project(glm::dvec3 position) const;
  [[nodiscard]] Ray ray(glm::dvec2 pixel) const;
};

struct OrientedBox {
  glm::dvec3 centre{};
  glm::dmat3 axes{1};
  glm::dvec3 half{};

  [[nodiscard]] double distance_to(glm::dvec3 point) const;
  // The furthest that it reaches from `origin` along `direction`.
  [[nodiscard]] double reach(glm::dvec3 origin, glm::dvec3 direction) const;
};

// What a camera can see, even after it has turned by `turn` radians and moved by `travel` metres.
struct Frustum {
  Camera camera;
  double turn = 0;
  double travel = 0;

  [[nodiscard]] bool meets(const OrientedBox& box) const;
  // Whether a globe hides the box. Its ground lies between the two altitudes, as the eye's is
  // `altitude`.
  [[nodiscard]] bool past_horizon(const OrientedBox& box, double altitude, double lowest,
                                  double highest) const;
  // The shortest move, of any visible point of the box, that can span a pixel.
  [[nodiscard]] double metres_per_pixel(const OrientedBox& box) const;
};

}  // namespace terrace::inline scene
