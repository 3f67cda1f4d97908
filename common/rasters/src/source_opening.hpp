#pragma once

#include <deque>

#include "gdal_raster.hpp"
#include "source.hpp"

namespace terrace::inline rasters {

// The rasters in `paths`, at least one. What else lies in a folder or an archive is left out with
// a notice, unless its name is a raster's: then it is damaged.
std::deque<Source> open_sources(const std::vector<std::filesystem::path>& paths,
                                const SourceOptions& options, CrsCatalogue& catalogue,
                                RasterShelf& shelf, ImportReport& notes);

}  // namespace terrace::inline rasters
