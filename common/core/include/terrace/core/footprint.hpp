#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <span>
#include <vector>

#include "terrace/core/bytes.hpp"
#include "terrace/core/region.hpp"
#include "terrace/core/tile_key.hpp"

namespace terrace {

// The part of a tile that a stream describes: some of its 32 x 32 blocks of 8 x 8 cells.
// Windows here are in the tile's own cells, from 0 to 256.
class Footprint {
 public:
  static constexpr int kSide = kTileCells / kBlockSide;

  // The whole tile.
  Footprint() { rows_.fill(~std::uint32_t{0}); }
  // The blocks of `tile` that meet any of `parts`, which are in level-0 samples.
  static Footprint covering(TileKey tile, std::span<const Window> parts);

  static Footprint covering(TileKey tile, const Region& region) {
    return covering(tile, region.parts_within(tile.owned()));
  }

  // No bytes for a whole tile, four for a rectangle; see docs/formats/protocol.md.
  [[nodiscard]] Bytes to_bytes() const;
  static Footprint from_bytes(ByteView bytes);

  [[nodiscard]] bool whole() const { return *this == Footprint(); }
  [[nodiscard]] int block_count() const;
  [[nodiscard]] bool has_block(int x, int y) const { return (rows_[y] >> x & 1) != 0; }
  [[nodiscard]] bool contains(const Footprint& other) const;
  [[nodiscard]] bool meets(const Window& cells) const;
  // Whether the vertex lies in one of the blocks, or on its border.
  [[nodiscard]] bool touches(int x, int y) const { return meets({x - 1, y - 1, x + 1, y + 1}); }
  [[nodiscard]] Window bounds() const;

  auto operator<=>(const Footprint&) const = default;

 private:
  void add(const Window& blocks);

  std::array<std::uint32_t, kSide> rows_{};
};

}  // namespace terrace
