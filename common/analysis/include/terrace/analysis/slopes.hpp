#pragma once

// Slopes by Horn's method, as gdaldem takes them, but always over true distances on the ground.

#include <vector>

#include "terrace/core/height_field.hpp"

namespace terrace::inline analysis {

// Metres up for each metre east and north.
struct GroundSlope {
  double east = 0;
  double north = 0;
};

struct SlopeSample {
  double metres = 0;  // NaN in a void
  GroundSlope slope;
  bool whole = false;  // whether all eight neighbours have a height
  double gain = 0;     // the most that the slope's size can change for each metre of error
};

std::vector<SlopeSample> slopes_in(const HeightField& field, const Window& part);

double degrees_of(double rise);

}  // namespace terrace::inline analysis
