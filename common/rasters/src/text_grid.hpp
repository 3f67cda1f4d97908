#pragma once

// Grids in text are parsed here and not by GDAL, which reads a word as 0 and knows one encoding.
// Each is read once, in full, into the spill file.

#include <optional>

#include "spilled_raster.hpp"
#include "stored_raster.hpp"
#include "terrace/files/source_file.hpp"

namespace terrace::inline rasters {

// Each is empty if the file is not of its kind. Neither reads the .prj.
std::optional<StoredRaster> read_ascii_grid(const SourceFile& file, SpillFile& spill);
std::optional<StoredRaster> read_xyz_grid(const SourceFile& file, SpillFile& spill);

}  // namespace terrace::inline rasters
