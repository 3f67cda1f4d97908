#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "terrace/core/mesh.hpp"
#include "terrace/core/region.hpp"
#include "terrace/quadtree/mesh_tile.hpp"
#include "terrace/quadtree/void_mask.hpp"

namespace terrace {

struct Triangulation {
  Mesh mesh;
  // A bound for the mesh. It is the patches' own if all are at one rung; otherwise it includes
  // what border exchange moved.
  Ticks error = 0;
};

// One mesh without cracks from patches that do not overlap, on any levels and at any rungs. It is
// clipped to the cells of `region`, less each half-cell with a void corner. The region's edges
// must lie on multiples of 2^stride.
Triangulation triangulate(std::span<const Patch> patches, const Region& region,
                          const VoidMap& voids, int stride = 0);

// The mesh's triangles as one strip, with degenerate triangles at turns and gaps.
std::vector<std::uint32_t> triangle_strip(const Mesh& mesh);

}  // namespace terrace
