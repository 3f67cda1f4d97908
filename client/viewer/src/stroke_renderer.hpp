#pragma once

#include <span>
#include <vector>

#include "gl_objects.hpp"
#include "terrace/scene/camera.hpp"
#include "terrace/scene/ground.hpp"

namespace terrace::inline viewer {

// A straight line of one width on the screen. One with no length is a dot.
struct Stroke {
  glm::dvec3 from{};
  glm::dvec3 to{};
  glm::vec3 ink{};
  double half_width = 1;  // pixels
};

// Adds strokes like `pen` that follow the ground from one point to another.
void drape_chord(const SceneGround& ground, GridPoint from, GridPoint to, int pieces, Stroke pen,
                 std::vector<Stroke>& strokes);

class StrokeRenderer {
 public:
  StrokeRenderer();

  // After the terrain, whose depths hide what is behind a hill.
  void draw(const Camera& camera, std::span<const Stroke> strokes) const;
  // Over all else. Their x and y are pixels.
  void draw_flat(glm::dvec2 size, std::span<const Stroke> strokes) const;

 private:
  GlProgram program_;
  GlVertexArray layout_;
  GlBuffer corners_;
};

}  // namespace terrace::inline viewer
