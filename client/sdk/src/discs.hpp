#pragma once

#include "terrace/core/grid_geometry.hpp"
#include "terrace/core/units.hpp"

namespace terrace {

// The samples of the cells that a square around a disc meets. Throws unless both are finite.
Window window_around_disc(const GridGeometry& grid, MapPoint centre, Metres radius);

// In degrees, the same meridian nearest to the extent.
MapPoint near_extent(const GridGeometry& grid, const Window& extent, MapPoint place);

}  // namespace terrace
