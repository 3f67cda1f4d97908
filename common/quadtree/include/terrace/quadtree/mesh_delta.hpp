#pragma once

// What an edit changed in a prefix of a mesh stream. The receiver changes its vertices and encodes
// them again, which gives the new prefix byte for byte, so it can carry on refining from there.

#include "terrace/core/bytes.hpp"
#include "terrace/core/footprint.hpp"

namespace terrace {

// Both prefixes are of the same tile and footprint, and end with a whole slice.
Bytes make_mesh_delta(TileKey key, const Footprint& footprint, ByteView before, ByteView after);

// Returns `after`.
Bytes apply_mesh_delta(TileKey key, const Footprint& footprint, ByteView before, ByteView delta);

}  // namespace terrace
