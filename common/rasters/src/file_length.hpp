#pragma once

#include "terrace/files/source_file.hpp"
#include "terrace/gdal/gdal_session.hpp"

namespace terrace::inline rasters {

// Throws if a file, or one that a VRT names, is shorter than its header says. This is for the
// formats in which GDAL would read the missing part as zeros: ENVI and classic NetCDF.
void check_file_length(GDALDataset& dataset, const SourceFile& file);

}  // namespace terrace::inline rasters
