#pragma once

#include "stored_raster.hpp"
#include "terrace/files/source_file.hpp"
#include "terrace/gdal/gdal_session.hpp"

namespace terrace::inline rasters {

// Where GDAL gives a NetCDF band no position, or takes longitudes for its rows, this places
// `raster` by the values and labels of the axes, and returns true.
//
// Throws unless the axes are evenly spaced. GDAL takes them to be as long as their spacing varies
// by under a tenth of a degree, which can misplace a fine grid by far.
bool place_by_netcdf_axes(GDALDataset& dataset, GDALRasterBand& band, const SourceFile& file,
                          StoredRaster& raster);

}  // namespace terrace::inline rasters
