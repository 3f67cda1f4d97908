#include "terrain_renderer.hpp"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <glm/geometric.hpp>
#include <set>
#include <utility>

#include "terrain_shaders.hpp"

namespace terrace::inline viewer {
namespace {

static_assert(static_cast<int>(Cover::kVoid) == 1, "the fragment shader tests for it");

void describe_vertices() {
  const auto at = [](std::size_t offset) { return std::bit_cast<const void*>(offset); };
  constexpr GLsizei kStride = sizeof(MorphVertex);
  glVertexAttribIPointer(0, 3, GL_INT, kStride, at(offsetof(MorphVertex, position)));
  glVertexAttribPointer(1, 3, GL_FLOAT, GL_FALSE, kStride, at(offsetof(MorphVertex, back)));
  glVertexAttribPointer(2, 2, GL_FLOAT, GL_FALSE, kStride, at(offsetof(MorphVertex, cell)));
  glVertexAttribPointer(3, 2, GL_FLOAT, GL_FALSE, kStride, at(offsetof(MorphVertex, heights)));
  glVertexAttribPointer(4, 4, GL_HALF_FLOAT, GL_FALSE, kStride, at(offsetof(MorphVertex, slopes)));
  for (GLuint attribute = 0; attribute < 5; ++attribute) glEnableVertexAttribArray(attribute);
}

template <class Element>
void upload(GLenum role, const GlBuffer& buffer, const std::vector<Element>& elements) {
  glBindBuffer(role, buffer.name());
  glBufferData(role, static_cast<GLsizeiptr>(elements.size() * sizeof(Element)), elements.data(),
               GL_STATIC_DRAW);
}

}  // namespace

TerrainRenderer::TerrainRenderer(World world, std::optional<glm::vec3> background)
    : world_(std::move(world)),
      background_(background),
      sky_(kSceneryShader, kSkyVertexShader, kSkyFragmentShader),
      terrain_(kSceneryShader, kTerrainVertexShader, kTerrainFragmentShader) {}

void TerrainRenderer::take(SceneFrame frame) {
  std::set<std::uint64_t> ids;
  std::set<SharedCovers> covers;
  for (const DrawnPanel& panel : frame.panels) {
    ids.insert(panel.id);
    if (!panel.covers) continue;
    covers.insert(panel.covers);
    const auto [texture, added] = covers_.try_emplace(panel.covers);
    if (added) texture->second.fill({kTileCells, kTileCells}, panel.covers->data());
  }
  std::erase_if(buffers_, [&](const auto& held) { return !ids.contains(held.first); });
  std::erase_if(covers_, [&](const auto& held) { return !covers.contains(held.first); });
  for (const PanelGeometry& geometry : std::exchange(frame.fresh, {})) {
    const Buffers& buffers = buffers_[geometry.id];
    glBindVertexArray(buffers.layout.name());
    upload(GL_ARRAY_BUFFER, buffers.vertices, geometry.vertices);
    upload(GL_ELEMENT_ARRAY_BUFFER, buffers.triangles, geometry.triangles);
    describe_vertices();
  }
  frame_ = std::move(frame);
}

double TerrainRenderer::distance_to_ground(const Camera& camera) const {
  if (camera.is_map()) return camera.map_scale * camera.focal_length();
  return has_terrain() ? frame_.ground->clearance(camera.eye) : world_.span();
}

double TerrainRenderer::contour_interval(const Camera& camera) const {
  const double wanted = std::max(
      std::min((frame_.highest.value - frame_.lowest.value) / 25, distance_to_ground(camera) / 40),
      0.01);
  const double power = std::pow(10, std::floor(std::log10(wanted)));
  return power * (wanted >= 5 * power ? 5 : wanted >= 2 * power ? 2 : 1);
}

void TerrainRenderer::set_scenery(const GlProgram& program, const Camera& camera) const {
  const double scale = camera.is_map() ? 1 / camera.map_scale : camera.focal_length();
  program.use();
  program.set("camera_axes", glm::mat3(camera.right, camera.up, camera.forward));
  program.set("projection", glm::vec2(2 * scale / camera.size));
  program.set("is_map", camera.is_map());
  program.set("is_globe", world_.globe());
  program.set("eye", glm::vec3(camera.eye));
  program.set("eye_up", glm::vec3(world_.axes_at(camera.eye)[2]));
  program.set("eye_altitude", world_.locate(camera.eye).altitude);
}

void TerrainRenderer::set_frame(const Camera& camera, const Look& look) const {
  set_scenery(terrain_, camera);
  // Within the data's own range, so that the shader's subtraction cannot overflow.
  constexpr double kReach = (1 << 30) - 1;
  const glm::dvec3 eye = camera.eye - frame_.origin;
  const glm::dvec3 anchor = glm::clamp(glm::round(eye / frame_.quantum), -kReach, kReach);
  terrain_.set("anchor", glm::ivec3(anchor));
  terrain_.set("anchor_offset", glm::vec3(anchor * frame_.quantum - eye));
  terrain_.set("quantum", frame_.quantum);
  terrain_.set("exaggerations", glm::vec2(frame_.exaggerations));
  terrain_.set("is_curved", world_.curved());

  const double distance = distance_to_ground(camera);
  const double relief = std::max(frame_.highest.value - frame_.lowest.value, 0.01);
  const double tall = relief * frame_.exaggerations.y;
  terrain_.set("near", std::max(distance / 1000, 0.02));
  terrain_.set("depth_shift", camera.is_map() ? tall : 0.0);
  terrain_.set("height_range", glm::vec2(frame_.lowest.value, frame_.highest.value));
  terrain_.set("pixel_size", camera.is_map() ? camera.map_scale : 1 / camera.focal_length());
  // With the dataset in a thousand pixels, its slopes look as if its relief were a 25th of its
  // span.
  terrain_.set("shading_scale", world_.span() / 1000 * std::pow(25 * tall / world_.span(), 2));
  terrain_.set("haze", glm::vec2(distance, std::min(1.2 * world_.span(), 70e3) + 4 * distance));
  terrain_.set("contour_interval", look.contours ? contour_interval(camera) : 0.0);
  terrain_.set("has_sea", look.sea);
  terrain_.set("by_level", look.levels);
}

std::vector<const DrawnPanel*> TerrainRenderer::visible_panels(const Camera& camera,
                                                               bool sea) const {
  const Frustum frustum{camera};
  const double most = std::max(frame_.exaggerations.x, frame_.exaggerations.y);
  const double lowest = std::min(frame_.lowest.value * most, 0.0);
  const double altitude = world_.locate(camera.eye).altitude;
  std::vector<const DrawnPanel*> visible;
  for (const DrawnPanel& panel : frame_.panels) {
    OrientedBox bounds = panel.bounds;
    if (sea) bounds.half -= lowest;
    const bool hidden =
        world_.globe() &&
        frustum.past_horizon(bounds, altitude, lowest, std::max(frame_.highest.value * most, 0.0));
    if (!hidden && frustum.meets(bounds)) visible.push_back(&panel);
  }
  return visible;
}

void TerrainRenderer::draw_panel(const DrawnPanel& panel, double phase) const {
  const FineBox square = square_of(panel.source);
  const double per_cell = 1.0 * kTileCells / static_cast<double>(fine_side(panel.source.level));
  // A tile that ends on the extent's edge needs no clipping there, and a globe has no edge.
  const auto edge = [&](std::int64_t fine, bool cuts, double otherwise) {
    return cuts && !world_.globe() ? static_cast<double>(fine) * per_cell : otherwise;
  };
  const auto [first, last] = frame_.clip;
  terrain_.set("clip", glm::vec4(edge(first.x - square.first.x, first.x > square.first.x, -1e9),
                                 edge(first.y - square.first.y, first.y > square.first.y, -1e9),
                                 edge(last.x - square.first.x, last.x < square.last.x, 1e9),
                                 edge(last.y - square.first.y, last.y < square.last.y, 1e9)));
  terrain_.set("remaining", panel.morphs ? 1 - phase : 0.0);
  terrain_.set("level", 1.0 * panel.source.level);
  terrain_.set("has_covers", panel.covers != nullptr);
  if (panel.covers) covers_.at(panel.covers).bind();
  glBindVertexArray(buffers_.at(panel.id).layout.name());
  glDrawElements(GL_TRIANGLES, static_cast<GLsizei>(3 * panel.triangles), GL_UNSIGNED_INT, nullptr);
}

std::size_t TerrainRenderer::draw(const Camera& camera, double phase, const Look& look) const {
  const glm::vec3 plain = background_.value_or(glm::vec3(0));
  glClearColor(plain.r, plain.g, plain.b, 1);
  glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
  if (!background_) {
    set_scenery(sky_, camera);
    glBindVertexArray(no_attributes_.name());
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
  }
  if (!has_terrain()) return 0;

  set_frame(camera, look);
  const std::vector<const DrawnPanel*> panels = visible_panels(camera, look.sea);
  const auto pass = [&](bool water, bool wire) {
    terrain_.set("is_water", water);
    terrain_.set("is_wire", wire);
    glPolygonMode(GL_FRONT_AND_BACK, wire ? GL_LINE : GL_FILL);
    for (const DrawnPanel* panel : panels) {
      if (!water || panel->lowest.value < 0) draw_panel(*panel, phase);
    }
  };
  glEnable(GL_DEPTH_TEST);
  pass(false, false);
  if (look.sea && !look.wireframe && !camera.is_map()) pass(true, false);
  if (look.wireframe) pass(false, true);
  glPolygonMode(GL_FRONT_AND_BACK, GL_FILL);
  glDisable(GL_DEPTH_TEST);

  std::size_t triangles = 0;
  for (const DrawnPanel* panel : panels) triangles += panel->triangles;
  return triangles;
}

}  // namespace terrace::inline viewer
