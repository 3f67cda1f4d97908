#pragma once

#include <cmath>
#include <utility>

#include "fine_walk.hpp"
#include "terrace/quadtree/compact_tree.hpp"

namespace terrace {

inline constexpr std::uint8_t kFirstHalfSplit = 0x80;
inline constexpr std::uint8_t kSecondHalfSplit = 0x40;
inline constexpr std::uint8_t kRungBits = 0x3F;
static_assert(kPinnedRung <= kRungBits);

// A triangle on a compact tree's surface. Below the tree's leaves it splits in its own plane.
struct TreeBranch {
  Triangle triangle;
  double apex = 0;  // heights, in steps
  double entry = 0;
  double exit = 0;
  const std::uint8_t* record = nullptr;  // null unless the tree holds the hypotenuse's middle
  bool reversed = false;                 // against the order of the records

  static std::array<TreeBranch, 2> roots(const CompactTree& tree) {
    const FineBox square = square_of(tree.key_);
    const auto height = [&](FinePoint p) { return 1.0 * tree.corners_[corner_number(square, p)]; };
    const auto root = [&](const Triangle& t, std::size_t start) {
      return TreeBranch{t, height(t.apex), height(t.entry), height(t.exit),
                        tree.records_.empty() ? nullptr : &tree.records_[start]};
    };
    const auto [first, second] = fine_roots(tree.key_);
    return {root(first, 0), root(second, tree.second_root_)};
  }
  static double ticks_per_step(const CompactTree& tree) { return tree.step_.ticks(); }

  [[nodiscard]] bool holds_above(Rung rung) const {
    return record != nullptr && (*record & kRungBits) > rung;
  }

  void reverse() {
    std::swap(triangle.entry, triangle.exit);
    std::swap(entry, exit);
    reversed = !reversed;
  }

  // The apex of each is the new vertex.
  [[nodiscard]] std::array<TreeBranch, 2> halves() const {
    double middle = (entry + exit) / 2;
    std::array<const std::uint8_t*, 2> records{};
    if (record != nullptr) {
      const std::uint8_t* next = record + 1;
      const std::int64_t zigzag = read_varint(next);
      middle = std::floor(middle) + static_cast<double>((zigzag >> 1) ^ -(zigzag & 1));
      const bool first = (*record & kFirstHalfSplit) != 0;
      const bool second = (*record & kSecondHalfSplit) != 0;
      const std::int64_t skip = first && second ? read_varint(next) : 0;
      records = {first ? next : nullptr, second ? next + skip : nullptr};
      if (reversed) std::swap(records[0], records[1]);
    }
    return {{{triangle.first_half(), middle, entry, apex, records[0], reversed},
             {triangle.second_half(), middle, apex, exit, records[1], reversed}}};
  }

 private:
  // The tree wrote these bytes itself, so ByteReader's checks would only cost time.
  static std::int64_t read_varint(const std::uint8_t*& next) {
    std::int64_t value = 0;
    for (int shift = 0;; shift += 7) {
      const std::int64_t byte = *next++;
      value |= (byte & 0x7F) << shift;
      if (byte < 0x80) return value;
    }
  }
};

}  // namespace terrace
