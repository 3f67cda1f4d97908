#pragma once

#include <functional>
#include <glm/vec3.hpp>

#include "globe_tile.hpp"

namespace terrace::inline exports {

// A unit vector to the east, north and up.
using NormalAt = std::function<glm::dvec3(int u, int v)>;

// The bytes of a quantized-mesh-1.0 tile, and what rounding its heights cost. It has normals unless
// `normal_at` is empty.
Export encode_quantized_mesh(GlobeTile tile, const GreedyMesh& mesh, const NormalAt& normal_at);

}  // namespace terrace::inline exports
