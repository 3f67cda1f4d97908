#include "terrace/quadtree/compact_tree.hpp"

#include <algorithm>

#include "tree_branch.hpp"

namespace terrace {
namespace {

// Writes the records last byte first, since a branch pointer needs the size of what follows it.
class RecordWriter {
 public:
  explicit RecordWriter(const Patch& patch)
      : first_(square_of(patch.key).first), shift_(patch.key.level + kFineShift) {
    const Ticks step = patch.step.ticks();
    for (const PatchVertex& v : patch.vertices) {
      held_[vertex_index(v.x, v.y)] = {v.height / step, v.rung};
    }
  }

  [[nodiscard]] Ticks steps_at(FinePoint p) const { return at(p).steps; }
  [[nodiscard]] const Bytes& backwards() const { return backwards_; }

  // Returns whether the triangle is split.
  bool write(const Triangle& triangle) {
    const FinePoint middle = triangle.middle();
    if (radius_of(middle) >> shift_ == 0 || at(middle).rung == 0) return false;
    const bool second = write(triangle.second_half());
    const std::size_t before = backwards_.size();
    const bool first = write(triangle.first_half());
    const std::size_t start = backwards_.size();
    backwards_.push_back(static_cast<std::uint8_t>(at(middle).rung | (first ? kFirstHalfSplit : 0) |
                                                   (second ? kSecondHalfSplit : 0)));
    const std::int64_t ends = std::int64_t{steps_at(triangle.entry)} + steps_at(triangle.exit);
    put_signed(backwards_, steps_at(middle) - (ends >> 1));
    if (first && second) put_varint(backwards_, start - before);
    std::reverse(backwards_.begin() + static_cast<std::ptrdiff_t>(start), backwards_.end());
    return true;
  }

 private:
  struct Held {
    Ticks steps = 0;
    Rung rung = 0;
  };

  [[nodiscard]] const Held& at(FinePoint p) const {
    return held_[((p.y - first_.y) >> shift_) * kTileSide + ((p.x - first_.x) >> shift_)];
  }

  FinePoint first_;
  int shift_;
  std::vector<Held> held_ = std::vector<Held>(kTileVertices);
  Bytes backwards_;
};

// How far `p` lies along the leg from `apex` to `end`: 0 at the apex and 1 at the end.
double along_leg(FinePoint apex, FinePoint end, FinePoint p) {
  const auto x = static_cast<double>(end.x - apex.x);
  const auto y = static_cast<double>(end.y - apex.y);
  return (static_cast<double>(p.x - apex.x) * x + static_cast<double>(p.y - apex.y) * y) /
         (x * x + y * y);
}

// The triangle of the tree's finest mesh that holds `p`.
TreeBranch leaf_at(const CompactTree& tree, FinePoint p) {
  const auto legs = [&](const Triangle& t) {
    return std::pair(along_leg(t.apex, t.entry, p), along_leg(t.apex, t.exit, p));
  };
  const auto roots = TreeBranch::roots(tree);
  const auto [u, v] = legs(roots[0].triangle);
  TreeBranch branch = roots[u + v <= 1 ? 0 : 1];
  while (branch.record != nullptr) {
    const auto [to_entry, to_exit] = legs(branch.triangle);
    branch = branch.halves()[to_entry >= to_exit ? 0 : 1];
  }
  return branch;
}

}  // namespace

CompactTree::CompactTree(const Patch& patch)
    : key_(patch.key),
      step_(patch.step),
      errors_(patch.errors),
      vertex_count_(patch.vertices.size()) {
  // Below its floor a tile may state more error than at it, though it has only gained vertices.
  for (int rung = kHighestRung; rung > 0; --rung)
    errors_[rung - 1] = std::min(errors_[rung - 1], errors_[rung]);
  RecordWriter writer(patch);
  std::ranges::transform(corners_of(square_of(key_)), corners_.begin(),
                         [&](FinePoint corner) { return writer.steps_at(corner); });
  const auto [first, second] = fine_roots(key_);
  writer.write(second);
  const std::size_t second_bytes = writer.backwards().size();
  writer.write(first);
  records_.assign(writer.backwards().rbegin(), writer.backwards().rend());
  second_root_ = records_.size() - second_bytes;
}

double CompactTree::height_at(FinePoint point) const {
  const TreeBranch leaf = leaf_at(*this, point);
  const Triangle& t = leaf.triangle;
  return (leaf.apex + (leaf.entry - leaf.apex) * along_leg(t.apex, t.entry, point) +
          (leaf.exit - leaf.apex) * along_leg(t.apex, t.exit, point)) *
         step_.ticks();
}

std::optional<double> CompactTree::find(FinePoint vertex) const {
  const TreeBranch leaf = leaf_at(*this, vertex);
  if (vertex == leaf.triangle.apex) return leaf.apex * step_.ticks();
  if (vertex == leaf.triangle.entry) return leaf.entry * step_.ticks();
  if (vertex == leaf.triangle.exit) return leaf.exit * step_.ticks();
  return std::nullopt;
}

}  // namespace terrace
