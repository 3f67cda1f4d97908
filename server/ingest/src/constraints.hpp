#pragma once

// Constraints (Gerstner, "Error indicators", section 4.2): the indicator is multiplied where a
// vertex's triangles reach into a focus polygon, and where they span a coast.

#include <span>

#include "leaf_ranking.hpp"

namespace terrace::inline ingestion {

// A coast has ground above 0 on one side and at or below it on the other, or is the edge of a
// void within the extent.
void weigh_constraints(const Leaf& leaf, const MeshSettings& settings,
                       std::span<double> importance);

}  // namespace terrace::inline ingestion
