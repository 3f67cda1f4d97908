#pragma once

// Signs that a source has the wrong unit, datum or place, from the ground around it.

#include <deque>

#include "mosaic_layer.hpp"
#include "terrace/rasters/mosaic.hpp"

namespace terrace::inline rasters {

// Probes where layers overlap, and warns of those that disagree in a steady way.
void warn_of_offsets(const std::deque<MosaicLayer>& layers, ImportReport& notes);

// The same between a layer and a dataset's ground, under it or else along its rim.
std::optional<std::string> compare_with_ground(const MosaicLayer& layer,
                                               const GroundReader& ground);

// `extent` is the dataset's, on the layer's grid.
std::optional<std::string> compare_places(const MosaicLayer& layer, const GridGeometry& grid,
                                          const Window& extent);

}  // namespace terrace::inline rasters
