#pragma once

// Tiles are coded alone, so two loose ones disagree along their border. Each moves part of the
// way to the other, within the room that its bound leaves.

#include <array>
#include <span>
#include <vector>

#include "terrace/quadtree/grid_layout.hpp"
#include "terrace/quadtree/lattice.hpp"
#include "terrace/seal/border_room.hpp"

namespace terrace {

// Side i is bit i of Sides, and faces side i ^ 1 of a neighbour.
inline constexpr int kSideCount = 4;

// The sample that lies just beyond a tile's side, beside vertex `along` of it.
SamplePos sample_beyond(TileKey key, int side, int along);

// A tile's surface, continued to the lines between its samples and its neighbours'.
struct Rim {
  Rim(const Lattice& lattice, const GridLayout& layout, const JoinRoom& own_room);

  TileKey key;
  Window box;
  JoinRoom room;
  std::array<std::array<double, kTileSide>, kSideCount> ticks{};  // NaN where there is no ground
};

void join_borders(Lattice& lattice, const Rim& own, std::span<const Rim* const> neighbours);

}  // namespace terrace
