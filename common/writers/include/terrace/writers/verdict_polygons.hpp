#pragma once

#include "terrace/analysis/verdict_raster.hpp"
#include "terrace/writers/contour_file.hpp"

namespace terrace::inline writers {

// The outlines of the cells that are kYes or kUncertain, each with its `verdict` in the words of
// the quantity. With no path the file is made in memory.
WrittenFeatures write_verdict_polygons(const std::filesystem::path& path,
                                       const OutputFormat& format, const VerdictRaster& raster,
                                       const RasterFacts& facts);

}  // namespace terrace::inline writers
