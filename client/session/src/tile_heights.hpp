#pragma once

#include "terrace/quadtree/void_mask.hpp"
#include "terrace/session/fed_tile.hpp"

namespace terrace::inline session {

// The surface through all of a tile's vertices.
struct TileHeights {
  std::vector<Ticks> heights = std::vector<Ticks>(kTileVertices);
  // Whether each is ground, or a corner of a cell that has some.
  std::vector<std::uint8_t> known = std::vector<std::uint8_t>(kTileVertices);
  CellCovers covers = CellCovers(kTileCells * kTileCells, Cover::kVoid);
  Ticks error = 0;      // from that surface to the source
  Ticks own_error = 0;  // the part of it that its children would mend
  std::uint8_t children = 0;
  int levels_below = 0;

  [[nodiscard]] bool exists() const;
  // Gives each vertex that is not known the height of the nearest that is.
  void fill();
};

// `key` is seen from any level at or under its own. Heights are multiples of `step`.
TileHeights heights_of_sent(const FedTile& tile, TileKey key, Step step);
// Null stands for a child that does not exist.
TileHeights parent_of(const std::array<std::shared_ptr<const TileHeights>, 4>& children);

// `key` is the stored one, and `cells` are those within the dataset's extent.
FedTile coded_tile(const TileHeights& tile, TileKey key, Step step, const Window& cells);

}  // namespace terrace::inline session
