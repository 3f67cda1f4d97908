#include "slice_questions.hpp"

#include <span>

#include "terrace/core/wide_vectors.hpp"
#include "terrace/entropy/lanes.hpp"
#include "vertex_lattice.hpp"

namespace terrace {
namespace {

// Vertices of one depth, with the lanes past the last.
constexpr int kMostInRow = kTileCells / 2 + kLanes;

// A comparison of lanes gives -1 where it holds, so subtracting it counts. This one is for numbers
// whose difference fits. GCC would compare lane by lane where the processor's vectors are narrower.
[[gnu::always_inline]] inline Lanes is_above(Lanes a, Lanes b) {
  return (b - a) >> 31;
}

[[gnu::always_inline]] inline Lanes rung_in(Lanes node) {
  return node & VertexLattice::kRungBits;
}

[[gnu::always_inline]] inline Lanes residual_in(Lanes node) {
  return node >> VertexLattice::kResidualShift;
}

// As slice_features::hint_octaves.
[[gnu::always_inline]] inline Lanes octaves_of(Lanes size) {
  return (reinterpret_cast<Lanes>(as_floats(2 * size + 1)) >> 22) - 254;
}

// The sum of two differences of heights, which can take 33 bits.
struct WideSum {
  [[gnu::always_inline]] WideSum(Lanes a, Lanes b)
      : parity((a ^ b) & 1), half((a >> 1) + (b >> 1) + (a & b & 1)), negative(half < 0) {
    constexpr std::int32_t kMostHalf = slice_features::kMostHint / 2;
    half = negative ? -half - parity : half;
    capped = 2 * least(half, all_lanes(kMostHalf)) + parity;
    const Lanes wide = half > kMostHalf;
    octaves = octaves_of(wide ? half >> 8 : capped) + (wide & 18);
  }

  Lanes parity;
  Lanes half;  // of its magnitude, rounded down
  Lanes negative;
  Lanes capped{};   // its magnitude, up to about kMostHint
  Lanes octaves{};  // as slice_features::half_octaves
};

// Eight vertices of a row, two apart, and what lies around them.
template <bool Centres>
class Diamonds {
 public:
  [[gnu::always_inline]] Diamonds(const VertexLattice& lattice, int x, int y)
      : nodes_(lattice.nodes() + lattice.index(x, y)),
        steps_(lattice.steps() + lattice.index(x, y)),
        down_(lattice.pitch()),
        turned_(Centres ? Lanes{0, -1, 0, -1, 0, -1, 0, -1} ^ -int{lattice.is_turned(x, y)}
                        : all_lanes(-(x % 2))),
        ends_(Centres ? std::array{down_ + 1, down_ - 1}
                      : std::array{x % 2 == 1 ? 1 : down_, x % 2 == 1 ? down_ : 1}) {}

  [[gnu::always_inline, nodiscard]] Lanes node() const { return load_every_other(nodes_); }
  [[gnu::always_inline, nodiscard]] Lanes steps() const { return load_every_other(steps_); }
  // These go `times` as far as the hypotenuse's end, or the parent, that comes after the vertex.
  [[gnu::always_inline, nodiscard]] Lanes node_along(int times) const {
    return at(nodes_, times, 0);
  }
  [[gnu::always_inline, nodiscard]] Lanes node_across(int times) const {
    return at(nodes_, times, 1);
  }
  [[gnu::always_inline, nodiscard]] Lanes steps_along(int times) const {
    return at(steps_, times, 0);
  }
  [[gnu::always_inline, nodiscard]] Lanes steps_across(int times) const {
    return at(steps_, times, 1);
  }

  // In the order of their coding, so the first two come before the vertex.
  [[gnu::always_inline, nodiscard]] std::array<Lanes, 4> siblings() const {
    const int first = Centres ? 2 * down_ : down_ + 1;
    const int second = Centres ? 2 : down_ - 1;
    return {load_every_other(nodes_ - first), load_every_other(nodes_ - second),
            load_every_other(nodes_ + second), load_every_other(nodes_ + first)};
  }

  // Where the second sibling is a child of the earlier parent, as the first always is.
  [[gnu::always_inline, nodiscard]] Lanes turned() const { return turned_; }

 private:
  [[gnu::always_inline, nodiscard]] Lanes at(const std::int32_t* own, int times, int axis) const {
    const Lanes plain = load_every_other(own + times * ends_[axis]);
    return Centres ? (turned_ ? load_every_other(own + times * ends_[1 - axis]) : plain) : plain;
  }

  const std::int32_t* nodes_;
  const std::int32_t* steps_;
  int down_;
  Lanes turned_;
  std::array<int, 2> ends_;  // the offsets of an end and of a parent, which a turned square swaps
};

// How many parents have a rung that neither their residual nor an earlier child accounts for.
// `first` and `second` are the parents, or twice the only one.
template <bool Centres>
[[gnu::always_inline]] inline Lanes debt_of(const Diamonds<Centres>& diamonds, Lanes first,
                                            Lanes second, Lanes top,
                                            const std::array<Lanes, 4>& siblings) {
  const Lanes shared = rung_in(siblings[1]) == top;
  const Lanes first_paid = (rung_in(diamonds.node_across(-2)) == top) |
                           (rung_in(siblings[0]) == top) | (shared & diamonds.turned());
  const Lanes second_paid = shared & ~diamonds.turned();
  const auto owes = [&](const Lanes& parent, const Lanes& paid, Lanes& debt) {
    constexpr std::int32_t kOwing = VertexLattice::kUnexplained;
    debt -= ((parent & (kOwing | VertexLattice::kRungBits)) == (top | kOwing)) & ~paid;
  };
  Lanes debt{};
  owes(first, first_paid, debt);
  owes(second, second_paid, debt);
  return ((first == 0) | (second == 0)) ? 2 * debt : debt;
}

// As slice_features::leaning.
[[gnu::always_inline]] inline Lanes leaning_of(Lanes hint, Lanes octaves) {
  const Lanes strength =
      between((octaves_of(magnitude(hint)) - octaves + 8) >> 1, all_lanes(1), all_lanes(6));
  return 6 + (strength & is_above(hint, Lanes{})) - (strength & is_above(Lanes{}, hint));
}

// Takes a row's questions eight vertices and one age at a time, and files them vertex by vertex.
// It does so without a branch on how many a vertex has, which could not be foreseen.
class RowQuestions {
 public:
  [[gnu::always_inline]] void add(Lanes words, Lanes rungs) {
    store_lanes(&words_[added_], words);
    store_lanes(&rungs_[added_], rungs);
    added_ += kLanes;
  }

  // Of the questions that were added since the last call, each vertex has the first so many.
  [[gnu::always_inline]] void keep(Lanes counts, int most_count) {
    const Lanes places = added_ - most_count * kLanes + Lanes{0, 1, 2, 3, 4, 5, 6, 7} * kLanes;
    for (int lane = 0; lane < kLanes; ++lane) {
      for (int age = 0; age < most_count; age += kLanes)
        store_lanes(&order_[kept_ + age], places + (age * kLanes + lane));
      kept_ += counts[lane];
    }
  }

  void file(SliceQuestions* slices) {
    for (const std::int32_t place : std::span(order_).first(kept_))
      slices[rungs_[place]].questions.add({static_cast<std::uint32_t>(words_[place])});
    added_ = kept_ = 0;
  }

 private:
  static constexpr int kMost = kMostInRow * (kPinnedRung + 1);

  int added_ = 0;
  int kept_ = 0;
  std::array<std::int32_t, kMost> words_;
  std::array<std::int32_t, kMost> rungs_;
  std::array<std::int32_t, kMost> order_;
};

template <bool Centres>
[[gnu::always_inline]] inline void file_questions(const VertexLattice& lattice, int x, int y,
                                                  Rung lowest, RowQuestions& row,
                                                  SliceQuestions* slices) {
  const Diamonds<Centres> diamonds(lattice, x, y);
  const Lanes self = diamonds.node();
  const Lanes before = diamonds.node_across(-1);
  const Lanes after = diamonds.node_across(1);
  // A parent that is outside the tile or the footprint is stood in for by the other.
  const Lanes first = before != 0 ? before : after;
  const Lanes second = after != 0 ? after : before;
  const Lanes inside = x + Lanes{0, 2, 4, 6, 8, 10, 12, 14} <= lattice.cells();
  const Lanes top = least(rung_in(first), rung_in(second)) & inside & (self != 0);
  const Lanes own = rung_in(self) & inside;
  const Lanes counts = most(top + 1 - most(own, all_lanes(lowest)), Lanes{});
  int most_count = 0;
  for (int lane = 0; lane < kLanes; ++lane) most_count = std::max(most_count, counts[lane]);
  if (most_count == 0) return;

  const std::array ends{diamonds.steps_along(-1), diamonds.steps_along(1)};
  const std::array parents{diamonds.steps_across(-1), diamonds.steps_across(1)};
  const WideSum bend((before != 0 ? parents[0] : parents[1]) - ends[0],
                     (after != 0 ? parents[1] : parents[0]) - ends[1]);
  const WideSum residual(diamonds.steps() - ends[0], diamonds.steps() - ends[1]);
  const std::array<Lanes, 4> siblings = diamonds.siblings();
  const Lanes lone = (before == 0) | (after == 0);

  const Lanes constant = bend.octaves << Question::kBendShift | residual.parity
                                                                    << Question::kParityShift;
  const Lanes inherited = magnitude(residual_in(first)) + magnitude(residual_in(second));
  Lanes by_age = debt_of(diamonds, before, after, top, siblings);
  for (int age = 0; age < most_count; ++age) {
    const Lanes rung = top - age;
    Lanes joined{};
    Lanes earlier{};
    Lanes activity = inherited;
    for (int i = 0; i < 4; ++i) {
      const Lanes before_slice = is_above(rung_in(siblings[i]), rung);
      const Lanes present = i < 2 ? is_above(rung_in(siblings[i]), rung - 1) : before_slice;
      earlier -= before_slice;
      joined -= present;
      activity += magnitude(residual_in(siblings[i])) & present;
    }
    row.add(constant | by_age |
                (joined * (joined + 1) + 2 * earlier - lone) << Question::kSiblingsShift |
                octaves_of(activity) << Question::kActivityShift |
                (~is_above(rung, own) & (1 << Question::kJoinsShift)),
            rung);
    by_age = all_lanes((2 + std::min(age + 1, 3)) | 1 << Question::kWaitedShift);
  }

  row.keep(counts, most_count);

  const auto add = [&](Lanes& hint, const Lanes& node, int comes_first) {
    hint += residual_in(node) & is_above(rung_in(node) + comes_first, own);
  };
  Lanes of_siblings{};
  for (int i = 0; i < 4; ++i) add(of_siblings, siblings[i], i < 2 ? 1 : 0);
  Lanes beyond{};
  add(beyond, diamonds.node_along(-2), 1);
  add(beyond, diamonds.node_along(2), 0);
  const Lanes leanings = leaning_of(bend.negative ? -bend.capped : bend.capped, residual.octaves) |
                         leaning_of(of_siblings, residual.octaves) << 8 |
                         leaning_of(residual_in(first) + residual_in(second), residual.octaves)
                             << 16 |
                         leaning_of(beyond, residual.octaves) << 24 | residual.negative << 31;

  // Those that never join go to rung 0, which is not coded.
  for (int lane = 0; lane < kLanes; ++lane) {
    slices[own[lane]].joinings.add({static_cast<std::uint32_t>(residual.half[lane]),
                                    static_cast<std::uint32_t>(leanings[lane])});
  }
}

template <bool Centres>
void file_depth(const VertexLattice& lattice, Rung lowest, std::span<SliceQuestions> slices) {
  with_wide_vectors([&] {
    RowQuestions row;
    for (int y = Centres ? 1 : 0; y <= lattice.cells(); y += Centres ? 2 : 1) {
      for (SliceQuestions& slice : slices) {
        slice.questions.make_room(kMostInRow);
        slice.joinings.make_room(kMostInRow);
      }
      for (int x = Centres ? 1 : 1 - y % 2; x <= lattice.cells(); x += 2 * kLanes)
        file_questions<Centres>(lattice, x, y, lowest, row, slices.data());
      row.file(slices.data());
    }
  });
}

}  // namespace

std::vector<SliceQuestions> list_questions(const MeshTile& tile, const Footprint& footprint,
                                           Rung lowest) {
  std::vector<SliceQuestions> slices(kPinnedRung + 1);
  VertexLattice lattice(tile, footprint);
  for (int depth = 0; depth < slice_features::kDepths; ++depth) {
    if (depth % 2 == 0) {
      lattice.refine();
      file_depth<true>(lattice, lowest, slices);
    } else {
      file_depth<false>(lattice, lowest, slices);
    }
    for (SliceQuestions& slice : slices) slice.depth_ends[depth] = slice.questions.size();
  }
  return slices;
}

}  // namespace terrace
