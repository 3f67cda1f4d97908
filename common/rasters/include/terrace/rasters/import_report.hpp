#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "terrace/core/units.hpp"

namespace terrace::inline rasters {

// What was understood of one raster.
struct SourceReport {
  std::string name;    // its path, continued inside an archive; not made printable
  std::string format;  // such as "GeoTIFF"
  std::int64_t width = 0;
  std::int64_t height = 0;
  int band = 1;
  std::string crs_name;        // for people, such as "WGS 84 / UTM zone 11N (EPSG:32611)"
  Metres cell_size;            // the side of a square of the same area, at the raster's middle
  std::string height_unit;     // as stored: "m", "ft", "us-ft", "km" and so on
  std::string vertical_datum;  // Set if it was resampled: the furthest that one of its samples lies
                               // from the resampled surface.
  std::optional<Metres> resampling_error;
};

// Notices and warnings are printable lines without a prefix.
struct ImportReport {
  std::vector<SourceReport> sources;
  std::vector<std::string> notices;   // what was decided
  std::vector<std::string> warnings;  // what may be wrong, and the flag that settles it
};

}  // namespace terrace::inline rasters
