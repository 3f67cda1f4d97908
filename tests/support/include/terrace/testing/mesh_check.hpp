#pragma once

#include <functional>

#include "terrace/core/mesh.hpp"

namespace terrace::testing {

// What brute force finds of a mesh.
struct MeshFacts {
  double error = 0;             // at the worst sample under it; infinite if one is void
  std::int64_t half_cells = 0;  // its area
  // Edges with one triangle that have a vertex inside them, and edges that run twice one way.
  int cracks = 0;
};

MeshFacts check_mesh(const Mesh& mesh, const std::function<double(SamplePos)>& truth);

}  // namespace terrace::testing
