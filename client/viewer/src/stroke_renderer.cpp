#include "stroke_renderer.hpp"

#include <bit>
#include <cmath>
#include <glm/geometric.hpp>

namespace terrace::inline viewer {
namespace {

constexpr std::string_view kStrokeVertexShader = R"(
layout(location = 0) in vec3 place;  // in half pictures, then metres ahead
layout(location = 1) in vec3 ink_in;
out float ahead;
flat out vec3 ink;
void main() {
  ahead = place.z;
  ink = ink_in;
  gl_Position = vec4(place.xy, 0.0, 1.0);
}
)";

constexpr std::string_view kStrokeFragmentShader = R"(
in float ahead;
flat in vec3 ink;
out vec4 colour;
void main() {
  colour = vec4(ink, 1.0);
  // As the terrain's, but a little nearer, as a line is wider than the ground that it lies on.
  gl_FragDepth = log2(1.0 + 0.98 * max(ahead, 0.0)) / 32.0;
}
)";

struct StrokeVertex {
  glm::vec3 place;
  glm::vec3 ink;
};

}  // namespace

void drape_chord(const SceneGround& ground, GridPoint from, GridPoint to, int pieces, Stroke pen,
                 std::vector<Stroke>& strokes) {
  const auto on_ground = [&](double share) {
    return ground.position_of(
        ground.at({std::lerp(from.x, to.x, share), std::lerp(from.y, to.y, share)}));
  };
  pen.to = on_ground(0);
  for (int piece = 1; piece <= pieces; ++piece) {
    pen.from = pen.to;
    pen.to = on_ground(1.0 * piece / pieces);
    strokes.push_back(pen);
  }
}

StrokeRenderer::StrokeRenderer() : program_("", kStrokeVertexShader, kStrokeFragmentShader) {
  glBindVertexArray(layout_.name());
  glBindBuffer(GL_ARRAY_BUFFER, corners_.name());
  for (const GLuint attribute : {0, 1}) {
    glVertexAttribPointer(attribute, 3, GL_FLOAT, GL_FALSE, sizeof(StrokeVertex),
                          std::bit_cast<const void*>(attribute * sizeof(glm::vec3)));
    glEnableVertexAttribArray(attribute);
  }
}

void StrokeRenderer::draw(const Camera& camera, std::span<const Stroke> strokes) const {
  std::vector<Stroke> ahead;
  for (Stroke stroke : strokes) {
    stroke.from = camera.project(stroke.from);
    stroke.to = camera.project(stroke.to);
    if (camera.is_map() || std::min(stroke.from.z, stroke.to.z) > 0) ahead.push_back(stroke);
  }
  glEnable(GL_DEPTH_TEST);
  draw_flat(camera.size, ahead);
  glDisable(GL_DEPTH_TEST);
}

void StrokeRenderer::draw_flat(glm::dvec2 size, std::span<const Stroke> strokes) const {
  if (strokes.empty()) return;
  std::vector<StrokeVertex> vertices;
  for (const auto& [from, to, ink, half_width] : strokes) {
    const glm::dvec2 run(to - from);
    const glm::dvec2 along =
        half_width * (glm::length(run) > 0 ? glm::normalize(run) : glm::dvec2(1, 0));
    for (const int corner : {0, 1, 2, 2, 1, 3}) {
      const glm::dvec3 end = corner < 2 ? from : to;
      const glm::dvec2 pixel = glm::dvec2(end) + along * (corner < 2 ? -1.0 : 1.0) +
                               glm::dvec2(-along.y, along.x) * (corner % 2 == 0 ? -1.0 : 1.0);
      vertices.push_back({{2 * pixel.x / size.x - 1, 1 - 2 * pixel.y / size.y, end.z}, ink});
    }
  }
  program_.use();
  glBindVertexArray(layout_.name());
  glBindBuffer(GL_ARRAY_BUFFER, corners_.name());
  glBufferData(GL_ARRAY_BUFFER, static_cast<GLsizeiptr>(vertices.size() * sizeof(StrokeVertex)),
               vertices.data(), GL_STREAM_DRAW);
  glDrawArrays(GL_TRIANGLES, 0, static_cast<GLsizei>(vertices.size()));
}

}  // namespace terrace::inline viewer
