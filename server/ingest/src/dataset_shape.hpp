#pragma once

// A dataset's extent, levels and layers, which follow from the rectangles of its sources.

#include <span>

#include "terrace/core/dataset_info.hpp"

namespace terrace::inline ingestion {

Window window_around(std::span<const Window> windows);

// Widens the extent and the range of levels. Throws past the limits.
void grow(DatasetInfo& dataset, int level, std::span<const Window> coverage);

// Added if it is missing. The first layer is of level 0, and none ever changes its place.
SourceLayer& layer_on(DatasetInfo& dataset, int level);

// Adds a source's rectangle to a layer's extent, and for an inset to its parts.
void add_ground(SourceLayer& layer, Window window);

}  // namespace terrace::inline ingestion
