#pragma once

#include "terrace/analysis/sight_line.hpp"
#include "terrace/analysis/verdict_raster.hpp"
#include "terrace/core/executor.hpp"

namespace terrace {

struct Viewshed {
  // Whether the top of a mast on each sample can be seen. Unknown beyond the radius.
  VerdictRaster visible;
  std::int64_t samples = 0;  // within the radius
  Height ground;             // under the observer
};

// Throws unless a viewshed can be made with these.
void check_viewshed(Metres radius, const SightOptions& sight);

// Each sample is judged as a sight line to it would be, over the terrain's raster. The options'
// frequency only sets the default k-factor. `near` may give better heights around the observer, on
// the same level. Throws if the observer has no height.
Viewshed viewshed_of(const Terrain& terrain, const Location& observer, Metres radius,
                     const SightOptions& sight = {}, const Terrain* near = nullptr,
                     const Executor& executor = {});

}  // namespace terrace
