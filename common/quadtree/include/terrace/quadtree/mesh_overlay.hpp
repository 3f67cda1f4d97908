#pragma once

// The coarsest mesh that refines two others: what a geomorph between them draws (Pajarola,
// section 6). The overlays of two maps without cracks have no cracks either.

#include <array>
#include <cstdint>
#include <vector>

#include "terrace/quadtree/panel.hpp"

namespace terrace {

struct MeshOverlay {
  // Where the overlay's vertices lie on one of the two meshes.
  struct Side {
    // Points added after the mesh's own vertices, each halfway between two earlier ones.
    std::vector<std::array<std::uint32_t, 2>> midpoints;
    std::vector<std::uint32_t> point_of;  // for each vertex of the overlay
  };

  std::vector<FinePoint> vertices;
  std::vector<IndexTriangle> triangles;
  std::array<Side, 2> sides;
};

// One mesh's square must hold the other's. The overlay covers the smaller.
MeshOverlay overlay_meshes(const PanelMesh& first, const PanelMesh& second);

}  // namespace terrace
