#pragma once

#include <optional>

#include "terrace/analysis/verdict_raster.hpp"
#include "terrace/core/units.hpp"

namespace terrace {

struct SteepGround {
  // Whether the source is steeper than the angle. Unknown beside a void or the edge.
  VerdictRaster steeper;
  // An error at which about nine in ten of the uncertain samples would be settled; empty if there
  // are none. It is an estimate, since their true slopes are not known.
  std::optional<Metres> settling_error;
};

// Slopes are by Horn's method, as gdaldem takes them. Each of `heights` is within `error` of the
// source.
SteepGround find_steep_ground(const HeightField& heights, Metres error, double degrees);

}  // namespace terrace
