#pragma once

#include "terrace/core/dataset_info.hpp"

namespace terrace::inline ingestion {

// Adds a source's rectangle to a layer's extent, and for an inset to its parts.
void add_ground(SourceLayer& layer, Window window);

}  // namespace terrace::inline ingestion
