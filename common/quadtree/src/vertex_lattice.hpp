#pragma once

// What the mesh stream says of each vertex, laid out for the encoder. A lattice has every vertex
// of one radius and above, so that those of that radius lie two apart and their parents one away.

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "terrace/quadtree/dependency_graph.hpp"
#include "terrace/quadtree/mesh_tile.hpp"

namespace terrace {

// Whether a footprint has any use for a vertex of the tile.
inline bool is_wanted(const Footprint& footprint, Vertex v) {
  const int r = radius_of(v);
  // Most lie in one block, or on the line between two.
  if (r > 0 && r < kBlockSide && std::min(v.x, v.y) >= r && std::max(v.x, v.y) < kTileCells) {
    return footprint.has_block((v.x - r) >> kBlockShift, (v.y - r) >> kBlockShift) ||
           footprint.has_block(v.x >> kBlockShift, v.y >> kBlockShift);
  }
  return footprint.meets({v.x - r, v.y - r, v.x + r, v.y + r});
}

class VertexLattice {
 public:
  // A node is 0 outside the tile and the footprint. Its rung is 0 if the vertex never joins.
  static constexpr std::int32_t kRungBits = 63;
  static constexpr std::int32_t kWanted = 64;
  static constexpr std::int32_t kUnexplained = 128;  // its residual does not account for its rung
  static constexpr int kResidualShift = 16;          // of the clamped residual

  // Just the corners.
  VertexLattice(const MeshTile& tile, const Footprint& footprint);

  // Halves the radius, and adds the vertices of the new one.
  void refine();

  [[nodiscard]] int cells() const { return cells_; }
  [[nodiscard]] int pitch() const { return cells_ + 1 + kMargin; }
  // Places up to two beyond the lattice can be read, and sixteen numbers from each.
  [[nodiscard]] int index(int x, int y) const { return (y + kMargin) * pitch() + x + kMargin; }
  [[nodiscard]] const std::int32_t* nodes() const { return nodes_.data(); }
  // Heights in steps; 0 for a vertex that never joins.
  [[nodiscard]] const std::int32_t* steps() const { return steps_.data(); }
  // Whether the square around an odd column and an odd row is split from top right to bottom left.
  [[nodiscard]] bool is_turned(int x, int y) const {
    return (((x ^ y) & 2) != 0) != (cells_ == 2 && is_flipped(tile_.key));
  }

 private:
  static constexpr int kMargin = 2;

  void allocate();
  // Every other vertex of a row, from column `first`.
  template <bool Centres>
  void add_row(int first, int y);

  const MeshTile& tile_;
  const Footprint& footprint_;
  bool whole_;
  Window bounds_;  // of the footprint
  std::array<std::int64_t, kPinnedRung + 1> most_unexplained_{};
  int cells_ = 1;
  std::vector<std::int32_t> nodes_;
  std::vector<std::int32_t> steps_;
};

}  // namespace terrace
