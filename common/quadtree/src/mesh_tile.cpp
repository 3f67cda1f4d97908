#include "terrace/quadtree/mesh_tile.hpp"

#include <cmath>

#include "terrace/quadtree/dependency_graph.hpp"
#include "terrace/quadtree/lattice.hpp"

namespace terrace {

MeshTile to_tile(const Patch& patch) {
  MeshTile tile{.key = patch.key,
                .step = patch.step,
                .errors = patch.errors,
                .levels_below = patch.levels_below};
  const Lattice lattice = lattice_of(patch);
  const Ticks step = patch.step.ticks();
  for (int i = 0; i < kTileVertices; ++i) {
    const double steps = lattice.heights[i] / step;
    tile.heights[i] = static_cast<Ticks>(steps + std::copysign(0.5, steps)) * step;
  }
  for (const PatchVertex& vertex : patch.vertices) {
    tile.rungs[vertex_index(vertex.x, vertex.y)] = vertex.rung;
  }
  for (const Vertex corner : kTileCorners) tile.rungs[vertex_index(corner)] = 0;
  return tile;
}

}  // namespace terrace
