#pragma once

// Which level of a dataset each source belongs on.

#include "mosaic_layout.hpp"

namespace terrace::inline rasters {

// The grid of two root squares whose samples suit a source, with the whole Earth as its extent.
DatasetInfo global_grid_for(const Source& source);

// With its origin under the source. By default its cells are about the source's.
DatasetInfo chosen_grid_for(const Source& source, const std::string& crs,
                            std::optional<Metres> cell);

// The whole Earth on a global grid, less the last column, which repeats the first.
Window globe_of(const GridGeometry& grid);

// The source whose grid a new dataset takes: the finest, unless others are far coarser.
const Source& base_source_of(const SourceList& sources, bool global);

int level_for_source(const Source& source, const DatasetInfo& dataset);

}  // namespace terrace::inline rasters
