#pragma once

#include <filesystem>

#include "terrace/writers/raster_file.hpp"

namespace terrace::inline writers {

struct WrittenContours {
  std::size_t lines = 0;
  Bytes bytes;  // if there was no path
};

// The lines at each multiple of `interval`, with a `height` and with that as their z. A .geojson is
// in degrees on WGS 84, and the others are in the field's CRS. With no path the file is made in
// memory.
WrittenContours write_contours(const std::filesystem::path& path, const OutputFormat& format,
                               const HeightField& field, double interval, const RasterFacts& facts);

}  // namespace terrace::inline writers
