#pragma once

// Level curves by marching squares, and their nesting tree (Johnson, chapter 2).

#include <span>
#include <vector>

#include "terrace/core/grid_geometry.hpp"
#include "terrace/sketch/critical_points.hpp"

namespace terrace {

// A closed curve around or within the ground that reaches some height. Voids and all that is
// outside count as lower than any ground, so a curve that meets them carries on along the rim.
struct LevelCurve {
  static constexpr int kAlongRim = -1;

  Ticks height = 0;
  std::vector<GridPoint> points;
  std::vector<int> nodes;  // the nearest in height to each point, or kAlongRim
  int parent = -1;         // the innermost curve around it
  // The difference in height to the first curve around it that has another, or else to the lowest
  // ground.
  Ticks importance = 0;
};

// Where to start curves: just above a plateau, and also just below it if `both_sides`.
struct LevelSeed {
  int plateau = 0;
  bool both_sides = false;
};

// The curves that touch the seeds. Later seeds are left out once the curves hold more points than
// twice the relief's nodes, as they do in noise.
std::vector<LevelCurve> trace_level_curves(const Relief& relief, const Plateaus& plateaus,
                                           std::span<const LevelSeed> seeds);

}  // namespace terrace
