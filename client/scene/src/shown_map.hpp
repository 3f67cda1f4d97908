#pragma once

// One map without cracks. It keeps no meshes: each is extracted from its compact tree when needed.

#include <memory>
#include <unordered_map>
#include <vector>

#include "scene_constants.hpp"
#include "terrace/scene/ground.hpp"

namespace terrace::inline scene {

// The slopes of the triangles around a vertex in ticks a sample, each weighted by its angle there,
// and then the sum of the weights.
using SlopeSum = glm::dvec3;

struct ShownPanel {
  Panel panel;
  SharedCovers covers;
  bool blank = false;
  bool coarse = false;  // the source's cells have samples between their corners
  std::vector<std::pair<FinePoint, SlopeSum>> border;
  double moved = 0;  // ticks: the most that border exchange moved the surface
};

struct SurfacePoint {
  glm::dvec3 position{};
  double height = 0;  // metres
  glm::dvec2 slope{};
};

struct PanelSurface {
  PanelMesh mesh;
  std::vector<SurfacePoint> points;
};

class ShownMap {
 public:
  // `panels` are in depth-first order. Those that are as in `earlier` share its records.
  ShownMap(SceneConstants constants, std::vector<ShownPanel> panels, const ShownMap* earlier);

  [[nodiscard]] const SceneConstants& constants() const { return constants_; }
  [[nodiscard]] const std::vector<std::shared_ptr<const ShownPanel>>& panels() const {
    return panels_;
  }
  // For a panel of both maps, whose shading also depends on its neighbours.
  [[nodiscard]] bool shades_alike(const ShownPanel& shown, const ShownMap& other) const;
  [[nodiscard]] PanelSurface surface_of(const ShownPanel& shown, const World& world) const;

 private:
  [[nodiscard]] SlopeSum border_slope(FinePoint vertex) const;

  SceneConstants constants_;
  std::vector<std::shared_ptr<const ShownPanel>> panels_;
  std::unordered_map<FinePoint, SlopeSum, FinePointHash> border_slopes_;
};

// Whether a triangle's bounding box reaches into `clip`.
bool reaches_into(const FineBox& clip, FinePoint a, FinePoint b, FinePoint c);

}  // namespace terrace::inline scene
