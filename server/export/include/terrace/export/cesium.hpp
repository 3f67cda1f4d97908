#pragma once

// A dataset as a quantized-mesh-1.0 tileset: two root tiles in degrees, rows from the south.

#include <string>

#include "terrace/export/export.hpp"
#include "terrace/query/tile_source.hpp"

namespace terrace::inline exports {

// The text of layer.json. `tile_url` is a template with {z}, {x} and {y}.
std::string cesium_layer(const WebSource& source, const std::string& tile_url);

// For each zoom from 0, the ranges of tiles that it lists. They may overlap.
std::vector<std::vector<Window>> cesium_ranges(const WebSource& source);

// The bound holds at every valid source sample in the tile, and includes the Earth's curvature.
// Throws Fault::kNotFound for a tile that the layer does not list.
Export cesium_tile(WebSource& source, WebTile tile, bool with_normals);

}  // namespace terrace::inline exports
