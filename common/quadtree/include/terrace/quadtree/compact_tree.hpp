#pragma once

// A patch as a tree code with relative branch pointers (Gerstner, section 5).
//
// Each split triangle is one record, in Sierpinski preorder:
//
//   byte     bit 7: its first half is split; bit 6: its second half is; bits 0 to 5: the rung
//   varint   the height of its hypotenuse's middle less the mean of the ends, in steps, zigzag
//   varint   only if both halves are split: the bytes of the first half's subtree
//
// Both triangles of a diamond record its vertex. That is what lets a walk skip any subtree, and so
// reach one point, or one corner of the tile, in logarithmic time. The layout is never stored.

#include <array>
#include <cstddef>
#include <optional>

#include "terrace/core/bytes.hpp"
#include "terrace/quadtree/fine_grid.hpp"
#include "terrace/quadtree/mesh_tile.hpp"

namespace terrace {

class CompactTree {
 public:
  explicit CompactTree(const Patch& patch);

  [[nodiscard]] TileKey key() const { return key_; }
  [[nodiscard]] std::size_t vertex_count() const { return vertex_count_; }
  [[nodiscard]] std::size_t memory_bytes() const { return sizeof(*this) + records_.capacity(); }
  // A bound for any mesh of its vertices that has all those above `rung`.
  [[nodiscard]] Ticks error(Rung rung) const { return errors_[rung]; }

  // In ticks, on the mesh of all its vertices, at a point of the tile.
  [[nodiscard]] double height_at(FinePoint point) const;
  // In ticks, if it holds that vertex.
  [[nodiscard]] std::optional<double> find(FinePoint vertex) const;

 private:
  friend struct TreeBranch;

  TileKey key_;
  Step step_;
  RungErrors errors_;
  std::array<Ticks, 4> corners_{};  // in steps, row by row
  std::size_t vertex_count_;
  std::size_t second_root_ = 0;  // where its records start
  Bytes records_;
};

}  // namespace terrace
