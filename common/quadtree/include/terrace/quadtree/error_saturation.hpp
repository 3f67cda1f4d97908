#pragma once

// Raising each vertex to the highest rung among its descendants (Pajarola, section 3; Gerstner,
// section 4), so that the vertices above any rung form a mesh without cracks.

#include <array>
#include <span>
#include <vector>

#include "terrace/quadtree/dependency_graph.hpp"
#include "terrace/quadtree/ladder.hpp"

namespace terrace {

// Saturates with the tile's own vertices only.
void saturate(std::span<Rung> rungs);

// A tile's border after `saturate`. It is all that other tiles need to know of this one.
using BorderRungs = std::array<Rung, kBorderVertices>;
BorderRungs border_rungs_of(std::span<const Rung> rungs);

// The borders of a tile and its eight neighbours, row by row; null where there is no tile.
using Neighbourhood = std::array<const BorderRungs*, 9>;

// The least rung that each of the middle tile's vertices must have, given those borders. No
// vertex has descendants further than one tile away, so this completes the saturation.
std::vector<Rung> rungs_demanded_by(const Neighbourhood& borders);

}  // namespace terrace
