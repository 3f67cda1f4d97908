#pragma once

// The triangle bintree that the quadtree's vertices imply (Gerstner, section 3).

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>

#include "terrace/quadtree/dependency_graph.hpp"

namespace terrace {

using GlobalVertex = Point<std::int64_t>;

// A right triangle in level-0 samples. The Sierpinski curve enters at one end of its hypotenuse
// and leaves at the other.
struct Triangle {
  GlobalVertex apex;
  GlobalVertex entry;
  GlobalVertex exit;

  // Half a cell of level 0 is as small as triangles get.
  [[nodiscard]] bool splittable() const {
    return (((entry.x ^ exit.x) | (entry.y ^ exit.y)) & 1) == 0;
  }
  [[nodiscard]] GlobalVertex middle() const {
    return {(entry.x + exit.x) / 2, (entry.y + exit.y) / 2};
  }
  [[nodiscard]] Triangle first_half() const { return {middle(), entry, apex}; }
  [[nodiscard]] Triangle second_half() const { return {middle(), apex, exit}; }
  [[nodiscard]] Window bounds() const {
    const auto [x0, x1] = std::minmax({apex.x, entry.x, exit.x});
    const auto [y0, y1] = std::minmax({apex.y, entry.y, exit.y});
    return {x0, y0, x1 + 1, y1 + 1};
  }
  [[nodiscard]] bool anticlockwise() const {
    return (entry.x - apex.x) * (exit.y - apex.y) < (entry.y - apex.y) * (exit.x - apex.x);
  }
};

inline GlobalVertex global_vertex(TileKey key, Vertex v) {
  const SamplePos position = key.position(v.x, v.y);
  return {position.x, position.y};
}

inline std::array<Triangle, 2> root_triangles(TileKey key) {
  const Diamond root = diamond_of(Vertex{kTileCells / 2, kTileCells / 2}, is_flipped(key));
  const GlobalVertex a = global_vertex(key, root.ends[0]);
  const GlobalVertex b = global_vertex(key, root.ends[1]);
  return {
      {{global_vertex(key, root.parents[0]), a, b}, {global_vertex(key, root.parents[1]), b, a}}};
}

// Coordinates fit in 32 bits, by limits::kMaxCoordinate.
inline std::uint64_t packed(GlobalVertex v) {
  return static_cast<std::uint64_t>(v.y) << 32 | static_cast<std::uint32_t>(v.x);
}

}  // namespace terrace
