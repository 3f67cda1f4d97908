#pragma once

#include "terrace/files/source_file.hpp"
#include "terrace/gdal/gdal_session.hpp"

namespace terrace::inline rasters {

// Throws unless the band's rows and columns are evenly spaced. GDAL takes them to be as long as
// their spacing varies by under a tenth of a degree, which can misplace a fine grid by far.
void check_netcdf_axes(GDALDataset& dataset, GDALRasterBand& band, const SourceFile& file);

}  // namespace terrace::inline rasters
