#pragma once

#include "terrace/core/executor.hpp"
#include "terrace/core/height_field.hpp"
#include "terrace/quadtree/triangulation.hpp"

namespace terrace {

// The restricted quadtree's mesh that stays within `tolerance` of a raster's samples.
Triangulation mesh_of_raster(const HeightField& raster, Ticks tolerance, const Executor& executor);

}  // namespace terrace
