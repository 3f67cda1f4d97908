#pragma once

#include <map>
#include <optional>

#include "gl_objects.hpp"
#include "viewer_options.hpp"

namespace terrace::inline viewer {

class TerrainRenderer {
 public:
  TerrainRenderer(World world, std::optional<glm::vec3> background);

  void take(SceneFrame frame);
  [[nodiscard]] bool has_terrain() const { return frame_.ground != nullptr; }
  // Returns the number of triangles that were not culled.
  std::size_t draw(const Camera& camera, double phase, const Look& look) const;
  // In metres: 1, 2 or 5 times a power of ten, to suit the view.
  [[nodiscard]] double contour_interval(const Camera& camera) const;

 private:
  struct Buffers {
    GlVertexArray layout;
    GlBuffer vertices;
    GlBuffer triangles;
  };

  void set_scenery(const GlProgram& program, const Camera& camera) const;
  void set_frame(const Camera& camera, const Look& look) const;
  [[nodiscard]] double distance_to_ground(const Camera& camera) const;
  [[nodiscard]] std::vector<const DrawnPanel*> visible_panels(const Camera& camera, bool sea) const;
  void draw_panel(const DrawnPanel& panel, double phase) const;

  World world_;
  std::optional<glm::vec3> background_;
  GlProgram sky_;
  GlProgram terrain_;
  GlVertexArray no_attributes_;
  SceneFrame frame_;
  std::map<std::uint64_t, Buffers> buffers_;
  std::map<SharedCovers, ByteTexture> covers_;
};

}  // namespace terrace::inline viewer
