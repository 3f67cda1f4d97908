#pragma once

// A dataset as Web Mercator PNG tiles whose colours spell heights. Rows count from the north.

#include <string>

#include "terrace/export/export.hpp"
#include "terrace/query/tile_source.hpp"

namespace terrace::inline exports {

enum class RgbEncoding : std::uint8_t { kTerrarium, kTerrainRgb };

// `tile_url` is an absolute template with {z}, {x} and {y}.
std::string tile_json(const WebSource& source, RgbEncoding encoding, const std::string& tile_url);

// The bound is against the source, interpolated bilinearly at each pixel's centre.
// Throws Fault::kNotFound outside the dataset's bounds and zooms.
Export rgb_tile(WebSource& source, WebTile tile, RgbEncoding encoding, int threads = 1);

}  // namespace terrace::inline exports
