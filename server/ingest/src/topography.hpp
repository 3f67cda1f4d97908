#pragma once

// Preservation of topography (Gerstner, "Error indicators", section 4.3).

#include <span>

#include "leaf_ranking.hpp"

namespace terrace::inline ingestion {

// Raises to the kept rungs the vertices without which a mesh would lose a peak, pit or pass of
// `prominence`, or with 0 would change the structure of any contour. `distances` has each vertex's
// largest error.
//
// Prominence is judged within the tile, where it is never less than in the whole dataset.
void keep_topography(const Leaf& leaf, Ticks prominence, std::span<const Ticks> distances,
                     std::span<Rung> rungs);

}  // namespace terrace::inline ingestion
