#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "terrace/core/units.hpp"

namespace terrace {

struct Offset {
  int x = 0;
  int y = 0;
};

// The neighbours of a node when each cell is cut from its south-west to its north-east corner.
inline constexpr std::array<Offset, 6> kSixNeighbours{
    {{1, 0}, {0, 1}, {-1, 0}, {0, -1}, {1, -1}, {-1, 1}}};
// The nearer four come first.
inline constexpr std::array<Offset, 8> kEightNeighbours{
    {{1, 0}, {0, 1}, {-1, 0}, {0, -1}, {1, -1}, {-1, 1}, {1, 1}, {-1, -1}}};

// A rectangle of heights. A node is an index into it, row by row.
struct Relief {
  int width = 0;
  int height = 0;
  std::vector<Ticks> heights;
  std::vector<std::uint8_t> valid;  // 0 at a void, whose height means nothing

  [[nodiscard]] int size() const { return width * height; }
  [[nodiscard]] int node_at(int x, int y) const { return y * width + x; }
  [[nodiscard]] Offset place_of(int node) const { return {node % width, node / width}; }
  [[nodiscard]] bool has(int x, int y) const {
    return x >= 0 && y >= 0 && x < width && y < height && valid[node_at(x, y)] != 0;
  }

  // Calls visit(neighbour, its index in `offsets`) for each valid one; returns how many that was.
  template <std::size_t Count, class Visit>
  std::size_t visit_around(int node, const std::array<Offset, Count>& offsets, Visit visit) const {
    const auto [x, y] = place_of(node);
    std::size_t found = 0;
    for (std::size_t i = 0; i < Count; ++i) {
      if (!has(x + offsets[i].x, y + offsets[i].y)) continue;
      visit(node_at(x + offsets[i].x, y + offsets[i].y), i);
      ++found;
    }
    return found;
  }

  // Whether it lies on the border or beside a void.
  [[nodiscard]] bool on_rim(int node) const {
    return visit_around(node, kEightNeighbours, [](int, std::size_t) {}) < kEightNeighbours.size();
  }
};

}  // namespace terrace
