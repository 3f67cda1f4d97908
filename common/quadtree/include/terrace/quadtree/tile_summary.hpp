#pragma once

#include <cstdint>

#include "terrace/core/bytes.hpp"
#include "terrace/quadtree/vertex_error.hpp"

namespace terrace {

// What is known of a tile without decoding it. A tile exists only if it owns a valid sample.
struct TileSummary {
  std::int64_t valid_samples = 0;  // of those that it owns on the level of its deepest leaf
  Ticks lowest = 0;
  Ticks highest = 0;
  Step step;
  Ticks loss = 0;  // the most that rounding moved a source height under it
  // The highest rung of any finer vertex under it. At or above its floor, a tile's mesh is the
  // same as its children's; below, a query needs the children.
  Rung floor = 0;
  // The same, with the tile's own vertices that its parent lacks.
  Rung parent_floor = 0;
  LatticeErrors lattice_errors{};
  // Down to its deepest leaf; 0 for a leaf. It is the tile's level, unless the dataset has layers.
  int levels_below = 0;
  // Down to the level of the finest source under it; negative if that is coarser than the tile.
  int levels_to_source = 0;

  [[nodiscard]] bool solid() const {
    return valid_samples == std::int64_t{1} << 2 * (kTileShift + levels_below);
  }

  // Whether it has no void and no edge of the dataset, with its samples counted on level 0.
  [[nodiscard]] bool fills(TileKey key) const { return valid_samples == key.owned().area(); }

  bool operator==(const TileSummary&) const = default;
  [[nodiscard]] Bytes to_bytes() const;
  static TileSummary from_bytes(ByteView bytes);
};

}  // namespace terrace
