#pragma once

#include <filesystem>
#include <vector>

#include "terrace/core/units.hpp"

namespace terrace {

// The lines of a GPX or GeoJSON file in degrees, end to end; failing those, its points. The reader
// in common/formats would bring in GDAL.
std::vector<LonLat> read_flight_track(const std::filesystem::path& path);

}  // namespace terrace
