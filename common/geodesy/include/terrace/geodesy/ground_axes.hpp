#pragma once

// What a step in a CRS is on the ground. Web Mercator, for one, doubles every length at 60 degrees,
// and a polar grid's axes point any way but east and north.

#include <vector>

#include "terrace/core/grid_geometry.hpp"

namespace terrace::inline geodesy {

// Near `point`. Axes within 5 degrees of east and north, and units within half a percent of their
// nominal length, are taken as they are, so that a model on a national grid lines up with that
// grid.
GroundAxes ground_axes(const GridGeometry& grid, MapPoint point);

// The lengths of those two.
MapPoint ground_metres_per_unit(const GridGeometry& grid, MapPoint point);

// For Plan::ground, over a window.
std::vector<GroundAxes> ground_axes_over(const GridGeometry& grid, const Window& window);

}  // namespace terrace::inline geodesy
