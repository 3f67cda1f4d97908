#pragma once

// Walking the bintree under one square, in FinePoints.

#include <array>
#include <cstdint>
#include <vector>

#include "bintree.hpp"
#include "terrace/quadtree/fine_grid.hpp"

namespace terrace {

// One closed Sierpinski curve runs through both.
inline std::array<Triangle, 2> fine_roots(TileKey key) {
  const auto [first, last] = square_of(key);
  const Diamond root = diamond_of(FinePoint{(first.x + last.x) / 2, (first.y + last.y) / 2});
  return {{{root.parents[0], root.ends[0], root.ends[1]},
           {root.parents[1], root.ends[1], root.ends[0]}}};
}

inline std::array<FinePoint, 4> corners_of(const FineBox& box) {
  return {{box.first, {box.last.x, box.first.y}, {box.first.x, box.last.y}, box.last}};
}

// Its place in corners_of.
inline std::uint32_t corner_number(const FineBox& box, FinePoint corner) {
  return (corner.x == box.last.x ? 1 : 0) + (corner.y == box.last.y ? 2 : 0);
}

inline std::array<std::uint32_t, 3> corner_numbers(const FineBox& square, const Triangle& t) {
  return {corner_number(square, t.apex), corner_number(square, t.entry),
          corner_number(square, t.exit)};
}

// Splits `branches` down to the square of `key`, and turns the two halves of that to run as
// fine_roots(key) do. A Branch has a `triangle` and can `reverse`; `split` gives its halves.
template <class Branch, class Split>
std::array<Branch, 2> descend_to(TileKey key, const std::array<Branch, 2>& branches, Split split) {
  const FineBox square = square_of(key);
  const std::array<Triangle, 2> wanted = fine_roots(key);
  std::array<Branch, 2> found;
  std::vector<Branch> open(branches.begin(), branches.end());
  while (!open.empty()) {
    Branch branch = open.back();
    open.pop_back();
    const Window bounds = branch.triangle.bounds();
    const FineBox box{{bounds.x0, bounds.y0}, {bounds.x1 - 1, bounds.y1 - 1}};
    if (box == square) {
      const int which = branch.triangle.apex == wanted[0].apex ? 0 : 1;
      if (branch.triangle.entry != wanted[which].entry) branch.reverse();
      found[which] = branch;
    } else if (box.overlaps(square)) {
      for (const Branch& half : split(branch)) open.push_back(half);
    }
  }
  return found;
}

// Gives both triangles of a diamond the same vertex number without a search. The hypotenuses of
// one depth all lie on one side of the curve, so they pair up like brackets (Gerstner, 5.1).
class VertexStacks {
 public:
  explicit VertexStacks(const FineBox& square) : square_(square) {}

  // `add` makes the vertex, at its first visit, and returns its number.
  template <class Add>
  std::uint32_t number(FinePoint vertex, int depth, Add add) {
    if (square_.on_border(vertex)) return add();
    std::vector<Waiting>& stack = stacks_[depth];
    if (stack.empty() || stack.back().vertex != vertex) {
      return stack.emplace_back(Waiting{vertex, add()}).number;
    }
    const std::uint32_t known = stack.back().number;
    stack.pop_back();
    return known;
  }

 private:
  struct Waiting {
    FinePoint vertex;
    std::uint32_t number;
  };

  FineBox square_;
  std::array<std::vector<Waiting>, 128> stacks_;  // two depths for each bit of a coordinate
};

}  // namespace terrace
