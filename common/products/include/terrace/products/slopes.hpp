// Slopes by Horn's method, as gdaldem takes them, but always over true distances on the ground.
#pragma once

#include <vector>

#include "terrace/cartography/relief_shading.hpp"
#include "terrace/core/height_field.hpp"
#include "terrace/writers/raster_file.hpp"

namespace terrace::inline products {

struct SlopeSample {
  double metres = 0;  // NaN in a void
  GroundSlope slope;
  bool whole = false;  // whether all eight neighbours have a height
  double gain = 0;     // the most that the slope's size can change for each metre of error
};

std::vector<SlopeSample> slopes_in(const HeightField& field, const Window& part);

double degrees_of(double rise);

// With the sun in the north-west, 45 degrees up; from 1 to 255.
double hillshade_of(GroundSlope slope);

// Slope and aspect have no value beside a void or the edge, nor aspect on level ground.
HeightField derived_from(HeightField heights, Quantity quantity);

}  // namespace terrace::inline products
