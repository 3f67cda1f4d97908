#pragma once

// The decoder's walk through a tile. A candidate is a vertex that is not yet in the mesh, though
// its parents are. Each slice asks of every candidate, largest first and then row by row, whether
// it joins now.

#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "slice_terms.hpp"
#include "terrace/entropy/range_coder.hpp"
#include "vertex_lattice.hpp"

namespace terrace {

class SliceDecoder {
 public:
  explicit SliceDecoder(Patch& patch)
      : patch_(patch),
        step_(patch.step.ticks()),
        whole_(patch.footprint.whole()),
        flipped_(is_flipped(patch.key)) {
    add_candidate({kTileCells / 2, kTileCells / 2}, 0, true);
  }

  void code_corners(RangeDecoder& coder) {
    patch_.levels_below = code_levels_below(coder, 0);
    const std::array<std::int64_t, 4> steps = code_corner_steps(coder, {});
    for (int i = 0; i < 4; ++i) join(kTileCorners[i], kPinnedRung, steps[i], 0, true);
  }

  void code_slice(RangeDecoder& coder, Rung rung) {
    Pass pass{rung, most_residual(rung - 1, patch_.step), {rung, patch_.step}};
    for (int depth = 0; depth < kDepths - 4; depth += 2) {
      code_depth<false>(coder, pass, depth);
      code_depth<true>(coder, pass, depth + 1);
    }
    // Nearly all vertices are this deep, where it pays to know each offset at compile time.
    code_depth<false>(coder, pass, std::integral_constant<int, kDepths - 4>());
    code_depth<true>(coder, pass, std::integral_constant<int, kDepths - 3>());
    code_depth<false>(coder, pass, std::integral_constant<int, kDepths - 2>());
    code_depth<true>(coder, pass, std::integral_constant<int, kDepths - 1>());
  }

 private:
  static constexpr int kDepths = slice_features::kDepths;
  static constexpr int kRowWords = kTileSide / 64 + 1;
  static constexpr int kNowhere = kTileVertices;

  // Until a vertex joins, its `steps` hold a tally and the rest is zero. Each parent and sibling
  // adds its residual's magnitude, and each sibling also this, which is above any such sum.
  static constexpr std::uint32_t kSibling = 1 << 18;

  struct Node {
    std::int32_t steps = 0;
    std::int16_t residual = 0;  // clamped
    Rung rung = 0;
    Rung owed = 0;  // its rung, until its residual or a child accounts for that
  };

  struct Pass {
    Rung rung;
    std::int64_t most_below;  // the largest residual that does not account for the rung
    SliceTerms terms;
  };

  static constexpr int shift_of(int depth) { return kTileShift - 1 - depth / 2; }

  [[nodiscard]] bool wanted(Vertex v) const {
    return in_tile(v) && (whole_ || is_wanted(patch_.footprint, v));
  }

  // Without a branch on `ready`, which would be a coin toss.
  void add_candidate(Vertex v, int depth, bool ready) {
    const auto column = static_cast<unsigned>(v.x) >> shift_of(depth);
    candidates_[depth][v.y >> shift_of(depth)][column / 64] |= std::uint64_t{ready} << column % 64;
  }

  template <bool Edges, class Depth>
  [[gnu::noinline, gnu::flatten]] void code_depth(RangeDecoder& coder, Pass& pass, Depth depth) {
    const DepthTerms terms = models_.at_depth(depth, patch_.levels_below);
    const int shift = shift_of(depth);
    for (int row = Edges ? 0 : 1; row <= kTileCells >> shift; row += Edges ? 1 : 2) {
      const int y = row << shift;
      const bool inner_row = whole_ && std::min(y, kTileCells - y) >= 2 << shift;
      for (int word = 0; word <= kTileCells >> shift >> 6; ++word) {
        std::uint64_t& waiting = candidates_[depth][row][word];
        for (std::uint64_t left = waiting; left != 0; left &= left - 1) {
          const Vertex v{(word * 64 + std::countr_zero(left)) << shift, y};
          const bool inner = inner_row && std::min(v.x, kTileCells - v.x) >= 2 << shift;
          if (inner ? code_candidate<true, Edges>(coder, pass, terms, v, depth)
                    : code_candidate<false, Edges>(coder, pass, terms, v, depth)) {
            waiting ^= left & -left;
          }
        }
      }
    }
  }

  // An `Inner` vertex has all that it looks at inside the tile, and wanted.
  template <bool Inner, bool Edges>
  bool code_candidate(RangeDecoder& coder, Pass& pass, const DepthTerms& terms, Vertex v,
                      int depth) {
    namespace f = slice_features;
    Node* const self = &nodes_[vertex_index(v)];
    const auto node = [&](int dx, int dy) {
      return Inner || in_tile({v.x + dx, v.y + dy}) ? self + vertex_index(dx, dy)
                                                    : &nodes_[kNowhere];
    };
    const int r = 1 << shift_of(depth);
    const int turned = ((v.x ^ v.y) & 2 * r) ^ (flipped_ && depth == 0 ? 2 * r : 0);
    const Vertex along = Edges ? Vertex{v.x & r, v.y & r} : Vertex{r, r - turned};
    const std::int64_t ends =
        std::int64_t{self[vertex_index(along)].steps} + self[-vertex_index(along)].steps;
    // A parent that is outside the tile or the footprint is stood in for by the other.
    Node* first = node(along.y, -along.x);
    Node* second = node(-along.y, along.x);
    const bool lone = !Inner && (first->rung == 0 || second->rung == 0);
    if (lone) first = second = first->rung != 0 ? first : second;
    const std::int64_t bend = std::int64_t{first->steps} + second->steps - ends;

    // Siblings share a parent, and lie beyond the diamond's four sides. Two come before it.
    const std::array<Vertex, 4> sides =
        Edges ? std::array<Vertex, 4>{{{-r, -r}, {r, -r}, {-r, r}, {r, r}}}
              : std::array<Vertex, 4>{{{0, -2 * r}, {-2 * r, 0}, {2 * r, 0}, {0, 2 * r}}};
    const std::array siblings{node(sides[0].x, sides[0].y), node(sides[1].x, sides[1].y),
                              node(sides[2].x, sides[2].y), node(sides[3].x, sides[3].y)};
    const std::int64_t joined = self->steps / kSibling;
    const std::int64_t activity = self->steps % kSibling + (lone ? std::abs(first->residual) : 0);
    const Rung rung = pass.rung;
    const std::int64_t earlier = joined - (siblings[0]->rung == rung) - (siblings[1]->rung == rung);

    const Surroundings around{terms.largeness, ends & 1, f::half_octaves(activity),
                              f::half_octaves(std::abs(bend))};
    const int age = std::min(first->rung, second->rung) - rung;
    const std::int64_t waited = age > 0;
    const std::int64_t debt =
        2 * waited + std::min(age, 3) + (first->owed == rung) + (second->owed == rung);
    if (!pass.terms.code_joining(coder, terms, around, debt,
                                 joined * (joined + 1) + 2 * earlier + lone,
                                 2 * waited + around.parity, false))
      return false;

    const std::array<std::int32_t, 4> hints{
        static_cast<std::int32_t>(std::clamp<std::int64_t>(bend, -f::kMostHint, f::kMostHint)),
        siblings[0]->residual + siblings[1]->residual + siblings[2]->residual +
            siblings[3]->residual,
        first->residual + second->residual,
        node(-2 * along.x, -2 * along.y)->residual + node(2 * along.x, 2 * along.y)->residual};
    std::int64_t residual = pass.terms.residuals.code_magnitude(coder, terms.model, around, 0);
    if (residual != 0) residual *= 1 - 2 * int{is_negative(coder, terms.model, hints, residual)};
    join(v, rung, (ends + residual) >> 1, residual, std::abs(residual) > pass.most_below);
    first->owed = second->owed = 0;
    tell_kin<Inner>(v, depth, sides, siblings);
    return true;
  }

  static bool is_negative(RangeDecoder& coder, SliceModel& model,
                          const std::array<std::int32_t, 4>& hints, std::int64_t magnitude) {
    const auto octaves = static_cast<int>(slice_features::half_octaves(magnitude));
    std::array<std::int32_t, 4> leanings{};
#pragma GCC unroll 1
    for (int i = 0; i < 4; ++i) leanings[i] = slice_features::leaning(hints[i], octaves);
    return code_sign(coder, model, {leanings[0], leanings[1], leanings[2], leanings[3]}, false);
  }

  // Adds a new vertex to its siblings' and children's tallies. A child lies halfway to each
  // sibling, which is its other parent.
  template <bool Inner>
  void tell_kin(Vertex v, int depth, const std::array<Vertex, 4>& sides,
                const std::array<Node*, 4>& siblings) {
    const std::int32_t magnitude = std::abs(nodes_[vertex_index(v)].residual);
    for (int i = 0; i < 4; ++i) {
      const bool joined = siblings[i]->rung != 0;
      const Vertex sibling{v.x + sides[i].x, v.y + sides[i].y};
      if (Inner || in_tile(sibling))
        siblings[i]->steps += (magnitude + std::int32_t{kSibling}) & (int{joined} - 1);
      const Vertex child{v.x + sides[i].x / 2, v.y + sides[i].y / 2};
      if (depth + 1 == kDepths || !(Inner || wanted(child))) continue;
      nodes_[vertex_index(child)].steps += magnitude;
      add_candidate(child, depth + 1, joined || !(Inner || wanted(sibling)));
    }
  }

  void join(Vertex v, Rung rung, std::int64_t steps, std::int64_t residual, bool explained) {
    check_height(steps * step_);
    nodes_[vertex_index(v)] = {static_cast<std::int32_t>(steps), clamped_residual(residual), rung,
                               static_cast<Rung>(rung * !explained)};
    patch_.vertices.push_back({static_cast<std::uint16_t>(v.x), static_cast<std::uint16_t>(v.y),
                               rung, static_cast<Ticks>(steps * step_)});
  }

  Patch& patch_;
  Ticks step_;
  bool whole_;
  bool flipped_;
  SliceModels models_;
  std::vector<Node> nodes_ = std::vector<Node>(kTileVertices + 1);
  using CandidateRows = std::array<std::array<std::uint64_t, kRowWords>, kTileSide>;
  std::vector<CandidateRows> candidates_ = std::vector<CandidateRows>(kDepths);
};

}  // namespace terrace
