#pragma once

// The difference between two revisions of a region, and its volumes.

#include "terrace/core/mesh_settings.hpp"
#include "terrace/products/outlines.hpp"
#include "terrace/terrain/terrain.hpp"

namespace terrace::inline client_cli {

struct GroundChange {
  HeightField rise;  // from the first to the second; NaN unless both have a height
  Metres max_error;
  // Cubic metres. The true cut, and the true fill, are each within `uncertainty` of these.
  double cut = 0;
  double fill = 0;
  double uncertainty = 0;
  // Square metres.
  double compared = 0;
  double in_one_only = 0;
};

// On the samples of `window` in `grid`, and within `polygons` if there are any. A sample stands
// for its cell.
GroundChange compare_ground(const Terrain& from, const Terrain& to, const GridGeometry& grid,
                            const Window& window, const std::optional<GridOutlines>& polygons);

}  // namespace terrace::inline client_cli
