#pragma once

// Every curve and point that a sketch could send, in order of importance.

#include <vector>

#include "terrace/core/curve.hpp"
#include "terrace/sketch/relief.hpp"

namespace terrace {

struct Trace {
  CurveKind kind = CurveKind::kSpot;
  std::vector<int> nodes;
  // In ticks: it belongs on the map once errors of this size are being mended.
  double importance = 0;
  int parent = -1;  // the trace that it starts on
  int junction = 0;
  Ticks height = 0;  // of a level curve
};

struct Skeleton {
  std::vector<Trace> traces;       // the four borders first
  std::vector<int> by_importance;  // the rest
  double slope = 0;                // typical, in ticks a node; never 0
};

// Voids must hold plausible heights, for the borders that cross them.
Skeleton find_skeleton(const Relief& relief);

}  // namespace terrace
