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
