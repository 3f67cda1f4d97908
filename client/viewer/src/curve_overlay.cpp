#include "curve_overlay.hpp"

#include <bit>
#include <glm/geometric.hpp>
#include <utility>

#include "terrace/sdk/client.hpp"
#include "terrace/terrain/sketched_region.hpp"

namespace terrace::inline viewer {
namespace {

constexpr std::string_view kCurveVertexShader = R"(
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

constexpr std::string_view kCurveFragmentShader = R"(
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

glm::vec3 ink_of(CurveKind kind) {
  if (kind == CurveKind::kRavine) return {0.05, 0.35, 0.95};
  if (kind == CurveKind::kRidge) return {0.75, 0.15, 0.05};
  if (kind == CurveKind::kLevel) return {0.1, 0.4, 0.2};
  return glm::vec3(kind == CurveKind::kSummit ? 0 : 1);
}

}  // namespace

CurveOverlay::CurveOverlay(const ViewerOptions& options)
    : options_(options), program_("", kCurveVertexShader, kCurveFragmentShader) {
  glBindVertexArray(layout_.name());
  glBindBuffer(GL_ARRAY_BUFFER, corners_.name());
  for (const GLuint attribute : {0, 1}) {
    glVertexAttribPointer(attribute, 3, GL_FLOAT, GL_FALSE, sizeof(StrokeVertex),
                          std::bit_cast<const void*>(attribute * sizeof(glm::vec3)));
    glEnableVertexAttribArray(attribute);
  }
}

bool CurveOverlay::follow(std::uint64_t revision) {
  if (!waiting() && revision_ != revision) {
    revision_ = revision;
    arriving_ = std::async(std::launch::async, [this] {
      Client client(options_.url, options_.client);
      return sketch_of(
                 client.fetch({WholeDataset{}, AutoQuality{}, Via::kSketch}, {stop_.get_token()}))
          .features();
    });
  }
  if (!waiting() || arriving_.wait_for(std::chrono::seconds(0)) != std::future_status::ready)
    return false;
  curves_ = arriving_.get();
  std::erase_if(curves_, [](const Curve& curve) { return curve.kind == CurveKind::kSpot; });
  draped_on_ = nullptr;
  return true;
}

void CurveOverlay::drape(const SceneGround& ground) {
  constexpr int kPiecesPerChord = 8;
  strokes_.clear();
  for (const Curve& curve : curves_) {
    const auto on_ground = [&](std::size_t first, std::size_t last, double share) {
      const SamplePos a = curve.vertices[first].position;
      const SamplePos b = curve.vertices[last].position;
      return ground.position_of(
          ground.at({std::lerp(static_cast<double>(a.x), static_cast<double>(b.x), share),
                     std::lerp(static_cast<double>(a.y), static_cast<double>(b.y), share)}));
    };
    glm::dvec3 from = on_ground(0, 0, 0);
    if (is_point(curve.kind)) strokes_.push_back({from, from, curve.kind});
    for (std::size_t i = 1; i < curve.vertices.size(); ++i) {
      for (int piece = 1; piece <= kPiecesPerChord; ++piece) {
        strokes_.push_back({from, on_ground(i - 1, i, 1.0 * piece / kPiecesPerChord), curve.kind});
        from = strokes_.back().to;
      }
    }
  }
}

void CurveOverlay::draw(const Camera& camera, const std::shared_ptr<const SceneGround>& ground) {
  if (!ground) return;
  if (std::exchange(draped_on_, ground) != ground) drape(*ground);
  std::vector<StrokeVertex> vertices;
  for (const Stroke& stroke : strokes_) {
    const glm::dvec3 from = camera.project(stroke.from);
    const glm::dvec3 to = camera.project(stroke.to);
    if (!camera.is_map() && std::min(from.z, to.z) <= 0) continue;
    const glm::dvec2 run(to - from);
    const double half_width = is_point(stroke.kind) ? 3.5 : 1;  // pixels
    const glm::dvec2 along =
        half_width * (glm::length(run) > 0 ? glm::normalize(run) : glm::dvec2(1, 0));
    for (const int corner : {0, 1, 2, 2, 1, 3}) {
      const glm::dvec3 end = corner < 2 ? from : to;
      const glm::dvec2 pixel = glm::dvec2(end) + along * (corner < 2 ? -1.0 : 1.0) +
                               glm::dvec2(-along.y, along.x) * (corner % 2 == 0 ? -1.0 : 1.0);
      vertices.push_back({{2 * pixel.x / camera.size.x - 1, 1 - 2 * pixel.y / camera.size.y, end.z},
                          ink_of(stroke.kind)});
    }
  }
  program_.use();
  glBindVertexArray(layout_.name());
  glBindBuffer(GL_ARRAY_BUFFER, corners_.name());
  glBufferData(GL_ARRAY_BUFFER, static_cast<GLsizeiptr>(vertices.size() * sizeof(StrokeVertex)),
               vertices.data(), GL_STREAM_DRAW);
  glEnable(GL_DEPTH_TEST);
  glDrawArrays(GL_TRIANGLES, 0, static_cast<GLsizei>(vertices.size()));
  glDisable(GL_DEPTH_TEST);
}

}  // namespace terrace::inline viewer
