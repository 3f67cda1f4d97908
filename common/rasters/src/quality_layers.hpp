#pragma once

// Downloads hold counts, masks, dates and errors beside their heights, on the same grid.

#include <deque>

#include "source.hpp"

namespace terrace::inline rasters {

// Drops, with a notice, each file that is named as such a layer of another file in the list.
void leave_out_quality_layers(std::vector<SourceFile>& files, ImportReport& notes);

// Throws if two files that were only found, on one grid, hold values too unlike to both be heights.
void refuse_unlike_layers(const std::deque<Source>& sources);

}  // namespace terrace::inline rasters
