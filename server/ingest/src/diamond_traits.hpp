#pragma once

#include <cstdint>
#include <vector>

#include "terrace/core/tile_key.hpp"

namespace terrace::inline ingestion {

// A byte of flags for each vertex of a tile, row by row.
using Traits = std::vector<std::uint8_t>;

// For each vertex, the union of the flags of all vertices on or in its two triangles.
Traits traits_of_diamonds(TileKey key, const Traits& of_vertices);

}  // namespace terrace::inline ingestion
