#pragma once

#include <vector>

#include "terrace/core/height_field.hpp"
#include "terrace/core/request.hpp"
#include "terrace/sketch/curve_clipping.hpp"

namespace terrace::inline filling {

struct RasterSketch {
  std::vector<Curve> curves;
  GroundTest is_ground;
  Metres max_error;  // of the filled surface, at every sample
};

// The sketch of heights that are themselves within `held` of the ground. Throws if it cannot keep
// a MaxError.
RasterSketch sketch_raster(const HeightField& raster, Metres held, const Quality& quality);

}  // namespace terrace::inline filling
