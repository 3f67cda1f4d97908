#pragma once

#include <filesystem>

#include "terrace/writers/raster_file.hpp"

namespace terrace::inline writers {

struct WrittenFeatures {
  std::size_t count = 0;
  Bytes bytes;  // if there was no path
};

// The lines at each multiple of `interval`, with a `height` and with that as their z. A .geojson is
// in degrees on WGS 84, and the others are in the field's CRS. With no path the file is made in
// memory.
WrittenFeatures write_contours(const std::filesystem::path& path, const OutputFormat& format,
                               const HeightField& field, double interval, const RasterFacts& facts);

}  // namespace terrace::inline writers
