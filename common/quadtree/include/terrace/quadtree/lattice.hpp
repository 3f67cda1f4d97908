#pragma once

#include <vector>

#include "terrace/quadtree/mesh_tile.hpp"

namespace terrace {

// A plane's height in ticks at a point, and its rise to the next sample along x and along y.
struct Facet {
  double height = 0;
  double rise_x = 0;
  double rise_y = 0;
};

// Of a cell's two triangles, the corner that has its right angle.
struct CellTriangle {
  bool right = false;
  bool lower = false;

  // `u` and `v` run from 0 to 1 across the cell and down it.
  static constexpr CellTriangle under(bool main_diagonal, double u, double v) {
    const bool lower = main_diagonal ? u < v : u + v > 1;
    return {lower != main_diagonal, lower};
  }
};

// `top` and `bottom` each point at two corners' heights. The rises are for the whole cell.
inline Facet facet_in_cell(const double* top, const double* bottom, bool main_diagonal, double u,
                           double v) {
  const auto [right, lower] = CellTriangle::under(main_diagonal, u, v);
  const double* row = lower ? bottom : top;
  const int side = right ? 1 : 0;
  const double rise_x = row[1] - row[0];
  const double rise_y = bottom[side] - top[side];
  return {row[side] + (u - side) * rise_x + (v - (lower ? 1 : 0)) * rise_y, rise_x, rise_y};
}

// A tile's surface, as its height in ticks at every vertex. Between vertices it follows the
// quadtree's finest triangles.
struct Lattice {
  TileKey key;
  std::vector<double> heights = std::vector<double>(kTileVertices);

  // At a place under the tile, in level-0 samples. Exact at whole samples on levels 0 to 6.
  [[nodiscard]] Facet facet_at(double x, double y) const;
};

// Exactly the surface of the patch's triangles.
Lattice lattice_of(const Patch& patch);

}  // namespace terrace
