#pragma once

#include <string>

#include "terrace/core/bytes.hpp"
#include "terrace/core/grid_geometry.hpp"

namespace terrace::inline writers {

// A KMZ that lays a PNG over a window of a grid. Throws unless that is in degrees on WGS 84, with
// north up. The name and the description are plain text.
Bytes ground_overlay(ByteView png, const GridGeometry& grid, const Window& window,
                     const std::string& name, const std::string& description);

}  // namespace terrace::inline writers
