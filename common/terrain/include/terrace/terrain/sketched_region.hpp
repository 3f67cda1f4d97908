#pragma once

#include <vector>

#include "terrace/sketch/curve_clipping.hpp"
#include "terrace/terrain/terrain.hpp"

namespace terrace {

// What came by Via::kSketch, as far as it has arrived. Positions are in the region's frame.
struct SketchedRegion {
  // All that a surface is filled from: the borders too, and whatever crosses a void.
  std::vector<Curve> curves;
  GroundTest is_ground;

  // What a map shows: no borders, and nothing off the ground.
  [[nodiscard]] std::vector<Curve> features() const;
};

// Throws unless the terrain came by Via::kSketch.
SketchedRegion sketch_of(const Terrain& terrain);

}  // namespace terrace
