#pragma once

#include "gdal_raster.hpp"

namespace terrace::inline rasters {

// A USGS ASCII DEM whose records of 1,024 bytes have been given line ends, which GDAL would read as
// part of the numbers. Empty for any other file.
std::optional<StoredRaster> read_lined_dem(const SourceFile& file, std::optional<int> band,
                                           RasterShelf& shelf);

}  // namespace terrace::inline rasters
