#pragma once

// Adaptive thinning of a curve (Dyn, Floater and Iske; Johnson, chapter 2).

#include <span>
#include <vector>

#include "terrace/sketch/relief.hpp"

namespace terrace {

struct ThinningTolerance {
  double sideways = 0;  // in nodes
  double vertical = 0;  // in ticks
};

// Drops points of `path`, always the one whose loss leaves the least error, for as long as every
// point stays within the tolerance of its chord. Returns the places of the inner points that
// remain, in order.
std::vector<int> thin_path(const Relief& relief, std::span<const int> path,
                           ThinningTolerance tolerance);

}  // namespace terrace
