#pragma once

#include <array>

#include "terrace/core/dataset_info.hpp"
#include "terrace/core/region.hpp"

namespace terrace::inline geodesy {

// The outer corners of a window's cells, from the first sample's round by the end of its row.
std::array<GridPoint, 4> cell_corners(const Window& window);

// The window around the cells that `box` meets; empty if there are none.
Region box_region(const DegreeBox& box, const DatasetInfo& dataset);

}  // namespace terrace::inline geodesy
