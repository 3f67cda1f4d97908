#pragma once

#include "terrace/core/height_field.hpp"
#include "terrace/terrain/terrain.hpp"

namespace terrace::inline products {

struct FilledVoids {
  HeightField heights;
  HeightField flags;  // 1 where a height is filled in, 0 where it is real
  std::int64_t count = 0;
};

// `raster` is the terrain's. What lies outside its region, or is not held, stays without a height.
FilledVoids fill_voids_of(const Terrain& terrain, const HeightField& raster);

}  // namespace terrace::inline products
