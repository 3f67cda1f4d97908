#pragma once

#include "terrace/core/dataset_info.hpp"
#include "terrace/core/region.hpp"

namespace terrace::inline geodesy {

// The blocks that hold a sample of the corridor; an empty window if there are none.
Region corridor_region(const Corridor& corridor, const DatasetInfo& dataset);

}  // namespace terrace::inline geodesy
