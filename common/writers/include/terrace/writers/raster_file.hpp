#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "terrace/core/bytes.hpp"
#include "terrace/core/height_field.hpp"
#include "terrace/core/units.hpp"
#include "terrace/writers/output_formats.hpp"

namespace terrace::inline writers {

struct RasterFacts {
  Step precision;                   // a GeoTIFF is Float32 down to 1 cm, and Float64 below
  std::string vertical_datum;       // empty if unknown
  std::optional<Metres> max_error;  // guaranteed
  // For compressing. GDAL has one pool for that, in which a server's requests would wait for each
  // other, so a server leaves this at 1.
  int threads = 1;
  std::uint64_t revision = 0;  // 0 if it is of no one revision
};

// Writes a .tif, an .asc with its .prj, or a shaded-relief .png, atomically. The field is read
// from the top in strips that end on multiples of 256 rows; for a .png, twice.
void write_raster(const std::filesystem::path& path, const HeightField& field,
                  const RasterFacts& facts);

// The same file in memory, without any .prj.
Bytes raster_bytes(const OutputFormat& format, const HeightField& field, const RasterFacts& facts);

}  // namespace terrace::inline writers
