#pragma once

#include <algorithm>
#include <cmath>

#include "terrace/quadtree/error_saturation.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/quadtree/vertex_error.hpp"
#include "terrace/testing/synthetic_terrain.hpp"

namespace terrace {

// Hills in whole metres, measured and saturated with no neighbours.
inline MeshTile measured_tile(TileKey key, std::uint64_t seed) {
  MeshTile tile{key, Step::from_metres({1})};
  for (int i = 0; i < kTileVertices; ++i) {
    const double metres = testing::hills_at(seed, key.position(i % kTileSide, i / kTileSide));
    tile.heights[i] = static_cast<Ticks>(std::round(metres)) * kTicksPerMetre;
  }
  const auto errors = measure_errors(tile, std::vector<std::uint8_t>(kTileVertices, 1), 0);
  std::ranges::transform(errors, tile.rungs.begin(), rung_covering);
  saturate(tile.rungs);
  tile.errors = rung_errors_of(errors, tile.rungs, 0);
  return tile;
}

inline ByteView prefix_at(const Bytes& stream, Rung rung) {
  return ByteView(stream).first(last_slice_at(list_slices(stream), rung).end);
}

}  // namespace terrace
