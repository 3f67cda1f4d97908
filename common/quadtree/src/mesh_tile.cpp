#include "terrace/quadtree/mesh_tile.hpp"

#include <cmath>

#include "terrace/quadtree/dependency_graph.hpp"
#include "terrace/quadtree/lattice.hpp"

namespace terrace {

std::vector<Ticks> heights_of(const Patch& patch, Ticks step) {
  const Lattice lattice = lattice_of(patch);
  std::vector<Ticks> heights(kTileVertices);
  for (int i = 0; i < kTileVertices; ++i) {
    const double steps = lattice.heights[i] / step;
    heights[i] = static_cast<Ticks>(steps + std::copysign(0.5, steps)) * step;
  }
  if (patch.step.ticks() % step == 0) return heights;
  for (const PatchVertex& v : patch.vertices) heights[vertex_index(v.x, v.y)] = v.height;
  return heights;
}

MeshTile to_tile(const Patch& patch) {
  MeshTile tile{.key = patch.key,
                .step = patch.step,
                .heights = heights_of(patch, patch.step.ticks()),
                .errors = patch.errors,
                .levels_below = patch.levels_below};
  for (const PatchVertex& vertex : patch.vertices) {
    tile.rungs[vertex_index(vertex.x, vertex.y)] = vertex.rung;
  }
  for (const Vertex corner : kTileCorners) tile.rungs[vertex_index(corner)] = 0;
  return tile;
}

}  // namespace terrace
