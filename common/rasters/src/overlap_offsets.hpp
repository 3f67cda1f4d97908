#pragma once

#include <deque>

#include "mosaic_layer.hpp"

namespace terrace::inline rasters {

// Probes where layers overlap, and warns of those that disagree by a steady offset.
void warn_of_offsets(const std::deque<MosaicLayer>& layers, ImportReport& notes);

}  // namespace terrace::inline rasters
