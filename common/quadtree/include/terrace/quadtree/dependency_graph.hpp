#pragma once

// The restricted quadtree's dependency graph (Pajarola, section 2).
//
// Every vertex splits the hypotenuse shared by two right triangles, its diamond. Their apexes are
// its parents: a mesh that holds both parents of each of its vertices has no cracks. A vertex whose
// coordinates are both odd multiples of its radius is the centre of a square; any other is the
// middle of a square's edge.

#include <array>
#include <bit>
#include <concepts>
#include <type_traits>

#include "terrace/core/tile_key.hpp"

namespace terrace {

template <std::signed_integral Int>
struct Point {
  Int x = 0;
  Int y = 0;
  bool operator==(const Point&) const = default;
};

using Vertex = Point<int>;

template <std::signed_integral Int>
struct Diamond {
  std::array<Point<Int>, 2> ends;
  std::array<Point<Int>, 2> parents;
};

// The lowest set bit of either coordinate; 0 for the origin.
template <std::signed_integral Int>
constexpr Int radius_of(Point<Int> v) {
  return (v.x | v.y) & -(v.x | v.y);
}

// Whether the square in column x and row y of its size is split from top left to bottom right.
template <std::signed_integral Int>
constexpr bool has_main_diagonal(Int x, Int y) {
  return ((x ^ y) & 1) == 0;
}

// `flipped` says that a square as large as a tile has the other diagonal than its own coordinates
// give it, as it does in a tile where x + y is odd.
template <std::signed_integral Int>
constexpr Diamond<Int> diamond_of(Point<Int> v, bool flipped = false) {
  const Int r = radius_of(v);
  // `along` is half the hypotenuse; the parents lie at right angles to it.
  Point<Int> along{v.x & r, v.y & r};
  if (along.x == along.y) {
    const bool main = ((v.x ^ v.y) & (2 * r)) == 0;
    if (main == (flipped && r == kTileCells / 2)) along.y = -r;
  }
  return {{{{v.x - along.x, v.y - along.y}, {v.x + along.x, v.y + along.y}}},
          {{{v.x + along.y, v.y - along.x}, {v.x - along.y, v.y + along.x}}}};
}

constexpr bool is_flipped(TileKey key) {
  return !has_main_diagonal(key.x, key.y);
}

constexpr bool in_tile(Vertex v) {
  return static_cast<unsigned>(v.x) <= kTileCells && static_cast<unsigned>(v.y) <= kTileCells;
}

constexpr int vertex_index(Vertex v) {
  return vertex_index(v.x, v.y);
}

inline constexpr std::array<Vertex, 4> kTileCorners{
    {{0, 0}, {kTileCells, 0}, {0, kTileCells}, {kTileCells, kTileCells}}};

// Visits all of a tile's vertices but its corners, each after its parents.
template <class Visit>
void for_each_vertex_top_down(Visit visit) {
  for (int r = kTileCells / 2; r > 0; r /= 2) {
    for (int y = r; y < kTileCells; y += 2 * r) {
      for (int x = r; x < kTileCells; x += 2 * r) visit(Vertex{x, y});
    }
    for (int y = 0; y <= kTileCells; y += r) {
      for (int x = (y & r) ^ r; x <= kTileCells; x += 2 * r) visit(Vertex{x, y});
    }
  }
}

// A tile's border, clockwise from its top left corner.
inline constexpr int kBorderVertices = 4 * kTileCells;

constexpr Vertex border_vertex(int index) {
  const int along = index % kTileCells;
  switch (index / kTileCells) {
    case 0:
      return {along, 0};
    case 1:
      return {kTileCells, along};
    case 2:
      return {kTileCells - along, kTileCells};
    default:
      return {0, kTileCells - along};
  }
}

}  // namespace terrace
