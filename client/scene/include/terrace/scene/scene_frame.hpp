#pragma once

// What there is to draw: one map without cracks, on its way from the map before it. All panels
// share one phase from 0 to 1, so both sides of a border move in step.

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "terrace/quadtree/panel.hpp"
#include "terrace/scene/ground.hpp"

namespace terrace::inline scene {

// Whole numbers keep a shared vertex the same to the last bit in each panel that has it, and as
// precise beside the camera as anywhere else. Pairs hold the values at phases 0 and 1.
struct MorphVertex {
  glm::ivec3 position{};                  // at phase 1, in quanta from the frame's origin
  glm::vec3 back{};                       // from there to its position at phase 0, in quanta
  glm::vec2 cell{};                       // within the source tile, from 0 to 256
  glm::vec2 heights{};                    // metres
  std::array<std::uint32_t, 2> slopes{};  // to the east and north, as two 16-bit floats
};

struct PanelGeometry {
  std::uint64_t id = 0;
  std::vector<MorphVertex> vertices;
  std::vector<IndexTriangle> triangles;
};

struct DrawnPanel {
  std::uint64_t id = 0;  // of geometry from this frame or an earlier one
  bool morphs = false;   // if not, it stays at phase 1
  TileKey key;
  TileKey source;
  SharedCovers covers;  // the source's
  OrientedBox bounds;
  Metres lowest;
  std::size_t vertices = 0;
  std::size_t triangles = 0;
};

struct SceneFrame {
  std::vector<DrawnPanel> panels;
  std::vector<PanelGeometry> fresh;  // what no earlier frame had
  bool moves = false;                // whether the phase changes anything
  glm::dvec3 origin{};
  double quantum = 1;  // metres; no position is more than 2^30 of them from the origin
  glm::dvec2 exaggerations{1, 1};
  FineBox clip;  // the extent; triangles reach beyond it
  Metres lowest;
  Metres highest;
  std::shared_ptr<const SceneGround> ground;
};

}  // namespace terrace::inline scene
