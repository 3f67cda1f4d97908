// Rasters that are made from slopes.
#pragma once

#include "terrace/analysis/slopes.hpp"
#include "terrace/core/height_field.hpp"
#include "terrace/writers/raster_file.hpp"

namespace terrace::inline products {

// With the sun in the north-west, 45 degrees up; from 1 to 255.
double hillshade_of(GroundSlope slope);

// Slope and aspect have no value beside a void or the edge, nor aspect on level ground.
HeightField derived_from(HeightField heights, Quantity quantity);

}  // namespace terrace::inline products
