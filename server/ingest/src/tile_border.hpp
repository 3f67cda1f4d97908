#pragma once

#include <array>
#include <optional>

#include "pyramid_store.hpp"
#include "terrace/quadtree/error_saturation.hpp"
#include "working_tile.hpp"

namespace terrace::inline ingestion {

// What an edit needs of a tile besides its mesh stream. With it, a neighbour can be rebuilt
// without decoding this tile.
struct TileBorder {
  std::array<Ticks, kBorderVertices> heights{};  // the fill of voids too
  BorderRungs rungs{};                           // saturated within the tile only
  Provenance provenance;

  static TileBorder of(const WorkingTile& draft);
  [[nodiscard]] Bytes to_bytes() const;
  static TileBorder from_bytes(ByteView bytes);
};

std::optional<TileBorder> read_border(PyramidStore& store, TileKey key);

// Calls visit(border index in the neighbour, vertex here) for each vertex that a tile shares with
// its neighbour at (dx, dy). At (0, 0) that is its whole border.
template <class Visit>
void for_each_shared_vertex(int dx, int dy, Visit visit) {
  for (int i = 0; i < kBorderVertices; ++i) {
    const Vertex there = border_vertex(i);
    const Vertex here{there.x + dx * kTileCells, there.y + dy * kTileCells};
    if (in_tile(here)) visit(i, here);
  }
}

// Calls visit(dx, dy) for a tile and its eight neighbours, row by row.
template <class Visit>
void for_each_around(Visit visit) {
  for (int i = 0; i < 9; ++i) visit(i % 3 - 1, i / 3 - 1);
}

}  // namespace terrace::inline ingestion
