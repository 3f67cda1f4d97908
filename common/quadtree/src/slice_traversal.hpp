#pragma once

// The one walk through a tile that both the encoder and the decoder make. A candidate is a vertex
// that is not yet in the mesh, though its parents are. Each slice asks of every candidate, largest
// first and then row by row, whether it joins now.

#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "residual_coder.hpp"
#include "slice_priors.hpp"
#include "terrace/quadtree/dependency_graph.hpp"
#include "terrace/quadtree/mesh_tile.hpp"

namespace terrace {

template <class Coder>
int code_levels_below(Coder& coder, int levels) {
  constexpr int kBits = 3;
  return static_cast<int>(code_plain_bits(coder, kBits, std::min(levels, (1 << kBits) - 1)));
}

class SliceTraversal {
 public:
  // `source` is the tile to encode, or null when decoding.
  SliceTraversal(Patch& patch, const MeshTile* source)
      : patch_(patch),
        source_(source),
        step_(patch.step.ticks()),
        whole_(patch.footprint.whole()),
        flipped_(is_flipped(patch.key)),
        ladder_(patch.step) {
    add_candidate({kTileCells / 2, kTileCells / 2}, 0);
  }

  template <class Coder>
  void code_corners(Coder& coder) {
    patch_.levels_below = code_levels_below(coder, source_ != nullptr ? source_->levels_below : 0);
    IntegerModel model;
    std::int64_t previous = 0;
    for (const Vertex corner : kTileCorners) {
      previous += model.code_signed(coder, source_steps(corner) - previous);
      join(corner, kPinnedRung, previous, 0);
    }
  }

  template <class Coder>
  void code_slice(Coder& coder, Rung rung) {
    ResidualCoder residuals(coder, model_, ladder_, std::min(rung, kHighestRung));
    for (int depth = 0; depth < kDepths; ++depth) {
      const int shift = shift_of(depth);
      for (int row = 0; row <= kTileCells >> shift; ++row) {
        for (int word = 0; word < kRowWords; ++word) {
          std::uint64_t& waiting = candidates_[depth][row][word];
          for (std::uint64_t left = waiting; left != 0; left &= left - 1) {
            const int bit = std::countr_zero(left);
            const Vertex v{(word * 64 + bit) << shift, row << shift};
            const bool inner =
                whole_ && std::min({v.x, v.y, kTileCells - v.x, kTileCells - v.y}) >= 2 << shift;
            if (inner ? code_candidate<true>(coder, residuals, v, depth, rung)
                      : code_candidate<false>(coder, residuals, v, depth, rung)) {
              waiting ^= std::uint64_t{1} << bit;
            }
          }
        }
      }
    }
  }

  // Whether the footprint has any use for the vertex.
  [[nodiscard]] bool wanted(Vertex v) const {
    if (!in_tile(v)) return false;
    const int r = radius_of(v);
    return whole_ || patch_.footprint.meets({v.x - r, v.y - r, v.x + r, v.y + r});
  }

 private:
  // Even depths are centres of squares and odd ones middles of edges.
  static constexpr int kDepths = 2 * kTileShift;
  static constexpr int kRowWords = kTileSide / 64 + 1;
  static constexpr int kNowhere = kTileVertices;

  struct Node {
    std::int32_t steps = 0;
    std::int16_t residual = 0;  // clamped
    Rung rung = 0;              // 0 until it joins
    // Whether its residual, or a child, already accounts for its rung.
    bool explained = false;
  };

  static constexpr int shift_of(int depth) { return kTileShift - 1 - depth / 2; }

  [[nodiscard]] std::int64_t source_steps(Vertex v) const {
    return source_ != nullptr ? source_->heights[vertex_index(v)] / step_ : 0;
  }

  // An `Inner` vertex has all that it looks at inside the tile, and wanted.
  template <bool Inner>
  Node& node(Vertex v, Vertex offset) {
    const bool inside = Inner || in_tile({v.x + offset.x, v.y + offset.y});
    return nodes_[inside ? vertex_index(v) + vertex_index(offset) : kNowhere];
  }

  // Without a branch on `ready`, which would be a coin toss.
  void add_candidate(Vertex v, int depth, bool ready = true) {
    const auto column = static_cast<unsigned>(v.x) >> shift_of(depth);
    candidates_[depth][v.y >> shift_of(depth)][column / 64] |= std::uint64_t{ready} << column % 64;
  }

  template <bool Inner, class Coder>
  bool code_candidate(Coder& coder, ResidualCoder<Coder>& residuals, Vertex v, int depth,
                      Rung rung) {
    namespace f = slice_features;
    const int r = 1 << shift_of(depth);
    const bool main = (((v.x ^ v.y) & 2 * r) == 0) != (flipped_ && depth == 0);
    const Vertex along = depth % 2 == 0 ? Vertex{r, main ? r : -r} : Vertex{v.x & r, v.y & r};
    const std::int64_t ends =
        std::int64_t{node<true>(v, along).steps} + node<true>(v, {-along.x, -along.y}).steps;
    // A parent that is outside the tile or the footprint is stood in for by the other.
    Node* first = &node<Inner>(v, {along.y, -along.x});
    Node* second = &node<Inner>(v, {-along.y, along.x});
    const bool lone = !Inner && (first->rung == 0 || second->rung == 0);
    if (lone) first = second = first->rung != 0 ? first : second;

    Surroundings around{.size = kDepths - 1 - depth + 2 * patch_.levels_below};
    around.size_class = std::clamp(around.size, 0, f::kSizeClasses - 1);
    around.parity = static_cast<int>(ends & 1);
    around.bend = std::int64_t{first->steps} + second->steps - ends;
    around.bend_octaves = half_octaves(std::abs(around.bend));
    around.parent_sum = first->residual + second->residual;

    // Siblings share a parent, and lie beyond the diamond's four sides.

    const Vertex plus{along.x + along.y, along.y - along.x};
    std::int64_t activity = std::abs(first->residual) + std::abs(second->residual);
    int joined = 0;
    int earlier = 0;
    for (const Vertex offset :
         {plus, Vertex{-plus.x, -plus.y}, Vertex{-plus.y, plus.x}, Vertex{plus.y, -plus.x}}) {
      const Node& sibling = node<Inner>(v, offset);
      joined += sibling.rung != 0 ? 1 : 0;
      earlier += sibling.rung > rung ? 1 : 0;
      around.sibling_sum += sibling.residual;
      activity += std::abs(sibling.residual);
    }
    around.activity = half_octaves(activity);

    const auto owes = [&](const Node* parent) {
      return static_cast<int>(parent->rung == rung) & static_cast<int>(!parent->explained);
    };
    const int age = std::min(first->rung, second->rung) - rung;
    const int waited = age > 0 ? 1 : 0;
    const int debt = age > 0 ? 2 + std::min(age, 3) : owes(first) + owes(second);
    const int capped = std::min(rung, kHighestRung);
    const int row = around.size_class;
    const std::array features{
        f::kSplitByAge.at(row, 6 * std::clamp((around.size - 3) / 2, 0, 3) + debt),
        f::kSplitBySiblings.at(row, joined * (joined + 1) + 2 * earlier + (lone ? 1 : 0)),
        f::kSplitByActivity.at(row, ladder_.ratio(around.activity, capped)),
        f::kSplitByBend.at(row, ladder_.ratio(around.bend_octaves, capped)),
        f::kSplitByRung.at(row, 4 * ladder_.kind(capped) + 2 * waited + around.parity)};
    const bool joins = source_ != nullptr && source_->rungs[vertex_index(v)] == rung;
    if (!model_.code(coder, features, joins)) return false;

    around.line_sum = node<Inner>(v, {-2 * along.x, -2 * along.y}).residual +
                      node<Inner>(v, {2 * along.x, 2 * along.y}).residual;
    const std::int64_t residual = residuals.code(around, 2 * source_steps(v) - ends);
    join(v, rung, (ends + residual) / 2, residual);
    first->explained = second->explained = true;
    if (depth + 1 < kDepths) offer_children<Inner>(v, depth, along);
    return true;
  }

  void join(Vertex v, Rung rung, std::int64_t steps, std::int64_t residual) {
    if (std::abs(steps * step_) > limits::kMaxHeight) throw_damaged("a height is out of range");
    nodes_[vertex_index(v)] = {
        static_cast<std::int32_t>(steps),
        static_cast<std::int16_t>(std::clamp<std::int64_t>(residual, -32767, 32767)), rung,
        std::abs(residual) > ladder_.most(rung - 1)};
    if (source_ != nullptr) return;
    patch_.vertices.push_back({static_cast<std::uint16_t>(v.x), static_cast<std::uint16_t>(v.y),
                               rung, static_cast<Ticks>(steps * step_)});
  }

  // A child lies halfway to each sibling, which is its other parent.
  template <bool Inner>
  void offer_children(Vertex v, int depth, Vertex along) {
    const Vertex half{(along.x + along.y) / 2, (along.y - along.x) / 2};
    for (const Vertex offset :
         {half, Vertex{-half.x, -half.y}, Vertex{-half.y, half.x}, Vertex{half.y, -half.x}}) {
      const Vertex child{v.x + offset.x, v.y + offset.y};
      const Vertex other{child.x + offset.x, child.y + offset.y};
      const bool joined = node<Inner>(child, offset).rung != 0;
      if (Inner || wanted(child))
        add_candidate(child, depth + 1, joined || (!Inner && !wanted(other)));
    }
  }

  Patch& patch_;
  const MeshTile* source_;
  Ticks step_;
  bool whole_;
  bool flipped_;
  ResidualLadder ladder_;
  SliceModel model_{kSlicePriors};
  std::vector<Node> nodes_ = std::vector<Node>(kTileVertices + 1);
  using CandidateRows = std::array<std::array<std::uint64_t, kRowWords>, kTileSide>;
  std::vector<CandidateRows> candidates_ = std::vector<CandidateRows>(kDepths);
};

}  // namespace terrace
