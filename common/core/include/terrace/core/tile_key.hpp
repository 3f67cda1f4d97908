#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <vector>

#include "terrace/core/window.hpp"

namespace terrace {

inline constexpr int kTileShift = 8;
inline constexpr int kTileCells = 1 << kTileShift;
inline constexpr int kTileSide = kTileCells + 1;
inline constexpr int kTileVertices = kTileSide * kTileSide;

// Where a tile's vertex lies in its row-major arrays.
constexpr int vertex_index(int x, int y) {
  return y * kTileSide + x;
}

// A tile holds every 2^level-th sample of a square, and shares its border with its neighbours.
// Keys sort by level, then row, then column.
struct TileKey {
  std::int32_t level = 0;
  std::int32_t x = 0;
  std::int32_t y = 0;

  bool operator==(const TileKey&) const = default;
  std::strong_ordering operator<=>(const TileKey& other) const {
    if (level != other.level) return level <=> other.level;
    return y != other.y ? y <=> other.y : x <=> other.x;
  }

  [[nodiscard]] TileKey parent() const { return {level + 1, x >> 1, y >> 1}; }
  // Quadrants count 0 to 3 in row-major order.
  [[nodiscard]] TileKey child(int quadrant) const {
    return {level - 1, 2 * x + (quadrant & 1), 2 * y + (quadrant >> 1)};
  }
  [[nodiscard]] TileKey neighbour(int dx, int dy) const { return {level, x + dx, y + dy}; }

  // Level-0 samples from one vertex to the next. Positions need a level of 0 or more; see
  // levels.hpp.
  [[nodiscard]] std::int64_t spacing() const { return std::int64_t{1} << level; }
  [[nodiscard]] SamplePos position(int vertex_x, int vertex_y) const {
    return {(std::int64_t{x} * kTileCells + vertex_x) * spacing(),
            (std::int64_t{y} * kTileCells + vertex_y) * spacing()};
  }
  // All level-0 samples under the tile, its four borders included.
  [[nodiscard]] Window samples() const {
    const SamplePos first = position(0, 0);
    const SamplePos last = position(kTileCells, kTileCells);
    return {first.x, first.y, last.x + 1, last.y + 1};
  }
  // The same less the last row and column, so that each sample has one owner on each level.
  [[nodiscard]] Window owned() const {
    const Window all = samples();
    return {all.x0, all.y0, all.x1 - 1, all.y1 - 1};
  }
};

// "LEVEL/X/Y"
std::string to_string(TileKey key);

// Whether it lies within limits.hpp, so that its positions cannot overflow.
bool within_reach(TileKey key);
bool within_reach(const Window& window);

// The tiles of `level` that hold a sample of `window`, if only on their border.
std::vector<TileKey> tiles_touching(const Window& window, int level);

// The tiles of `level` that own a sample of `window`.
std::vector<TileKey> tiles_owning(const Window& window, int level);

// The first level on which one tile is as large as `extent`.
int top_level_of(const Window& extent);

}  // namespace terrace
