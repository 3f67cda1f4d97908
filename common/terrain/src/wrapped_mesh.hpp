#pragma once

#include "terrace/core/mesh.hpp"
#include "terrace/core/region.hpp"

namespace terrace {

// Adds the mesh of a region's wrapped part to the right of its window, and closes the column of
// cells between them. No sample lies inside that column, so the bound holds.
void join_wrapped_part(Mesh& mesh, const Mesh& wrapped, const Region& region, std::int64_t shift);

}  // namespace terrace
