// Formats that GDAL writes only as a copy of a whole raster.
#pragma once

#include <filesystem>
#include <functional>
#include <span>

#include "terrace/writers/raster_file.hpp"

namespace terrace::inline writers {

// `levels` are the heights and then their overviews, each half as wide as the last. They are read a
// block at a time. `progress` gets the share that is done, and may throw.
void write_cog(const std::filesystem::path& path, std::span<const HeightField> levels,
               const RasterFacts& facts, const std::function<void(double)>& progress);

// The field is one cell of DTED, in whole metres.
void write_dted(const std::filesystem::path& path, const HeightField& field);

}  // namespace terrace::inline writers
