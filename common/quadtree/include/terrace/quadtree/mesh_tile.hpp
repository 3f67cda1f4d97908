#pragma once

#include <cstdint>
#include <vector>

#include "terrace/core/footprint.hpp"
#include "terrace/core/tile_key.hpp"
#include "terrace/quadtree/ladder.hpp"

namespace terrace {

// Every vertex of a tile, row by row: what the mesh stream encodes.
struct MeshTile {
  TileKey key;
  Step step;  // divides the height of each corner, and of each vertex above rung 0
  std::vector<Ticks> heights = std::vector<Ticks>(kTileVertices);
  std::vector<Rung> rungs = std::vector<Rung>(kTileVertices);  // saturated; 0 at the corners
  RungErrors errors{};
  int levels_below = 0;  // to its deepest leaf, which tells the coder how rough to expect it
};

struct PatchVertex {
  std::uint16_t x = 0;
  std::uint16_t y = 0;
  Rung rung = 0;
  Ticks height = 0;
  bool operator==(const PatchVertex&) const = default;
};

// The vertices that a prefix of a mesh stream holds: the four corners, on kPinnedRung, and then
// the rest in order of arrival, each after its parents.
struct Patch {
  TileKey key;
  Footprint footprint;
  Step step;
  std::vector<PatchVertex> vertices;
  RungErrors errors{};
  int levels_below = 0;

  // A bound on the error of the whole patch.
  [[nodiscard]] Ticks error() const { return errors.front(); }
};

// The height of every vertex, row by row. Those that the patch lacks have its surface's, to the
// nearest multiple of `step`.
std::vector<Ticks> heights_of(const Patch& patch, Ticks step);

// The patch with its other vertices on rung 0, at its surface's height to the nearest step.
MeshTile to_tile(const Patch& patch);

}  // namespace terrace
