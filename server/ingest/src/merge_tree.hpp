#pragma once

// How a tile's basins fill and run into each other as water rises. Upside down, it is the same for
// hills, so the words here are those for pits alone.

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "terrace/core/units.hpp"

namespace terrace::inline ingestion {

struct Basin {
  int pit = 0;    // its lowest vertex
  int pass = -1;  // the vertex where it spills into a deeper basin; -1 if it never does
  int into = -1;  // that basin, which comes earlier in the tree
  Ticks prominence = std::numeric_limits<Ticks>::max();  // of the pass above the pit
  bool on_border = false;                                // of the tile, before it spills
};

struct MergeTree {
  std::vector<Basin> basins;
  std::vector<int> basin_of;  // for each vertex, the deepest that it is joined to as it is flooded
};

// Along which edges water passes from vertex to vertex.
enum class Links : std::uint8_t { kRowsAndColumns, kFinestMesh };

// `order` has the vertices to flood, lowest first. Any others are walls.
MergeTree flood(std::span<const Ticks> heights, std::span<const int> order, Links links);

}  // namespace terrace::inline ingestion
