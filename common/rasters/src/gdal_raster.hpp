#pragma once

#include <optional>

#include "open_rasters.hpp"
#include "spilled_raster.hpp"
#include "stored_raster.hpp"

namespace terrace::inline rasters {

// What the sources of one mosaic share. It outlives them.
struct RasterShelf {
  OpenRasters open;
  SpillFile spill;
};

// The heights in an opened file. Reading them opens it again.
StoredRaster describe_raster(GDALDataset& dataset, const SourceFile& file, std::optional<int> band,
                             RasterShelf& shelf);

}  // namespace terrace::inline rasters
