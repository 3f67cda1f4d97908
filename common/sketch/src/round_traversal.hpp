#pragma once

// The one traversal of a round, for the encoder and the decoder: a further bitplane of the known
// vertices, then new curves, then the growth of each chord's tree of displacements. The drawing
// is whole between any two decisions, so a channel may leave by an exception.

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <optional>

#include "round_script.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/entropy/integer_model.hpp"

namespace terrace {

// What carries over from round to round.
class RoundModels {
 public:
  explicit RoundModels(const Drawing& drawing)
      : position_plane(width_of(std::max(drawing.limits()[0], drawing.limits()[1]))),
        height_plane(width_of(drawing.limits()[kHeightAxis])) {}

  static int width_of(std::int64_t value) {
    return static_cast<int>(std::bit_width(static_cast<std::uint64_t>(std::abs(value))));
  }

  struct Signed {
    IntegerModel size;
    BitModel negative;
  };
  static constexpr int kLengths = 7;  // classes of chord
  template <class Model>
  using ByLength = std::array<Model, kLengths>;

  int position_plane;
  int height_plane;
  IntegerModel drop, count, gap;
  std::array<BitModel, 6> later_kind;
  std::array<Signed, 2> root_height;          // by whether it is exact
  std::array<Signed, 2> reach, reach_height;  // to a curve's end: by root, and by ridge
  std::array<std::array<ByLength<BitModel>, 2>, 3> split;  // by age, then border
  std::array<BitModel, 5> branch;
  ByLength<Signed> along, aside;
  Signed border_aside;
  std::array<Signed, 3> rise;  // ravines, ridges, borders
};

template <class Channel>
class RoundTraversal {
 public:
  // `script` is null for a decoder.
  RoundTraversal(Channel& channel, RoundModels& models, Drawing& drawing, const RoundScript* script)
      : channel_(channel), models_(models), drawing_(drawing), script_(script) {}

  void run() {
    lower_plane(models_.position_plane, kEncodes ? script_->position_plane : 0);
    lower_plane(models_.height_plane, kEncodes ? script_->height_plane : 0);
    planes_ = {models_.position_plane, models_.position_plane, models_.height_plane};
    grows_ = channel_.code(kEvenChance, kEncodes && script_->grows);
    const std::size_t old_strands = drawing_.strands.size();
    for (Knot& knot : drawing_.knots) refine(knot);
    code_roots();
    // Branches join the end of the list as it is walked.
    for (std::size_t i = 0; i < drawing_.strands.size(); ++i) {
      Strand& strand = drawing_.strands[i];
      if (is_point(strand.kind)) continue;
      const int age = i >= old_strands ? kNew : grows_ ? kGrowing : kResting;
      grow_trees(strand, age);
      if (strand.kind == CurveKind::kRavine || strand.kind == CurveKind::kRidge)
        code_branches(strand, age);
      for (Joint& joint : strand.joints) joint.fresh = false;
    }
  }

 private:
  static constexpr bool kEncodes = Channel::kEncodes;
  static constexpr int kResting = 0;
  static constexpr int kGrowing = 1;
  static constexpr int kNew = 2;

  // Any larger number is damage, and this keeps sums within 32 bits.
  std::int32_t code_number(IntegerModel& model, std::int64_t value, std::int64_t most) {
    const std::uint64_t coded = model.code(channel_, value);
    if (coded > static_cast<std::uint64_t>(most))
      throw_damaged("a sketch holds a number that is out of range");
    return static_cast<std::int32_t>(coded);
  }

  // The cell of one coordinate, as its displacement from a guess.
  void code_cell(RoundModels::Signed& model, Knot& knot, int axis, std::int64_t guess) {
    const std::int64_t wanted = knot.cell[axis] - guess;
    const std::int64_t last = drawing_.limits()[axis] >> knot.planes[axis];
    const std::int64_t size = code_number(model.size, std::abs(wanted), last);
    const bool negative = size != 0 && channel_.code(model.negative, wanted < 0);
    const std::int64_t cell = negative ? guess - size : guess + size;
    if (cell < 0 || cell > last) throw_damaged("a sketch's vertex is out of range");
    knot.cell[axis] = static_cast<std::int32_t>(cell);
  }

  void lower_plane(int& plane, int wanted) {
    plane -= code_number(models_.drop, plane - wanted, plane);
  }

  void refine_to(Knot& knot, int axis, int plane) {
    while (knot.planes[axis] > plane) {
      const int next = knot.planes[axis] - 1;
      const std::int32_t lower = 2 * knot.cell[axis];
      const bool upper =
          lower < drawing_.limits()[axis] >> next &&
          channel_.code(kEvenChance,
                        kEncodes && (script_->truth(knot.node)[axis] >> next & 1) != 0);
      knot.cell[axis] = lower + (upper ? 1 : 0);
      knot.planes[axis] = next;
    }
  }

  void refine(Knot& knot) {
    for (int axis = 0; axis < 3; ++axis) refine_to(knot, axis, planes_[axis]);
  }

  // On the current planes. The encoder's already holds the truth; the decoder's is yet to be read.
  [[nodiscard]] Knot blank_knot(int trace, int place) const {
    Knot knot{.planes = planes_};
    if constexpr (kEncodes) {
      knot.node = script_->traces[trace].nodes[place];
      const Coordinates truth = script_->truth(knot.node, &script_->traces[trace]);
      for (int axis = 0; axis < 3; ++axis) knot.cell[axis] = truth[axis] >> planes_[axis];
    }
    return knot;
  }

  [[nodiscard]] Coordinates cell_now(int knot) const {
    Coordinates cell = drawing_.knots[knot].cell;
    for (int axis = 0; axis < 3; ++axis)
      cell[axis] >>= planes_[axis] - drawing_.knots[knot].planes[axis];
    return cell;
  }

  // In the order of their first cells, row by row.
  void code_roots() {
    const std::int64_t columns = (drawing_.limits()[0] >> planes_[0]) + 1;
    const std::int64_t cells = columns * ((drawing_.limits()[1] >> planes_[1]) + 1);
    std::vector<std::pair<std::int64_t, int>> roots;
    if constexpr (kEncodes) {
      for (const int trace : script_->roots) {
        const Coordinates cell = blank_knot(trace, 0).cell;
        roots.emplace_back(cell[1] * columns + cell[0], trace);
      }
      std::ranges::sort(roots);
    }
    roots.resize(code_number(models_.count, std::ssize(roots), limits::kMaxSketchVertices));
    const int plain = RoundModels::width_of(cells / (2 * std::ssize(roots) + 1));
    std::int64_t index = 0;
    for (const auto& [wanted, trace] : roots) {
      const std::int64_t gap = wanted - index;
      index += std::int64_t{code_number(models_.gap, gap >> plain, cells >> plain)} << plain;
      index += static_cast<std::int64_t>(code_plain_bits(channel_, plain, gap));
      if (index >= cells) throw_damaged("a sketch's vertex is out of range");
      code_root(trace, static_cast<std::int32_t>(index % columns),
                static_cast<std::int32_t>(index / columns));
    }
  }

  void code_root(int trace, std::int32_t column, std::int32_t row) {
    const int wanted = kEncodes ? static_cast<int>(script_->traces[trace].kind) : 0;
    int number = 0;
    while (number < std::ssize(models_.later_kind) &&
           channel_.code(models_.later_kind[number], wanted > number))
      ++number;
    const auto kind = static_cast<CurveKind>(number);
    const bool exact = kind > CurveKind::kSpot || kind == CurveKind::kLevel;

    Knot knot = blank_knot(trace, 0);
    knot.cell[0] = column;
    knot.cell[1] = row;
    for (int axis = 0; is_point(kind) && axis < kHeightAxis; ++axis) refine_to(knot, axis, 0);
    if (exact) {
      knot.planes[kHeightAxis] = 0;
      if constexpr (kEncodes)
        knot.cell[kHeightAxis] = script_->truth(knot.node, &script_->traces[trace])[kHeightAxis];
    }
    const std::int32_t near = drawing_.height_near(column << planes_[0], row << planes_[1]);
    code_cell(models_.root_height[exact ? 1 : 0], knot, kHeightAxis,
              near >> knot.planes[kHeightAxis]);
    const int first = drawing_.add_knot(knot);
    if (is_point(kind)) {
      drawing_.strands.push_back({kind, {{first}}, trace});
    } else {
      code_strand(kind, trace, first, true);
    }
  }

  // A new curve, as one chord from a known vertex.
  void code_strand(CurveKind kind, int trace, int first, bool is_root) {
    const int last = kEncodes ? static_cast<int>(script_->traces[trace].nodes.size()) - 1 : 0;
    Knot knot = blank_knot(trace, last);
    const Coordinates start = cell_now(first);
    for (int axis = 0; axis < kHeightAxis; ++axis)
      code_cell(models_.reach[is_root ? 1 : 0], knot, axis, start[axis]);
    code_height(kind, knot, first, models_.reach_height[kind == CurveKind::kRidge ? 1 : 0],
                start[kHeightAxis]);
    drawing_.strands.push_back({kind, {{first, 0, false}, {drawing_.add_knot(knot), last}}, trace});
  }

  void code_height(CurveKind kind, Knot& knot, int neighbour, RoundModels::Signed& model,
                   std::int64_t guess) {
    if (kind != CurveKind::kLevel) return code_cell(model, knot, kHeightAxis, guess);
    knot.planes[kHeightAxis] = 0;
    knot.cell[kHeightAxis] = drawing_.knots[neighbour].cell[kHeightAxis];
  }

  // Of the anchors between two vertices, the one that keeps the tree most even.
  [[nodiscard]] std::optional<int> anchor_between(const Strand& strand, int first, int last) const {
    std::optional<int> best;
    if constexpr (kEncodes) {
      const std::set<int>& anchors = script_->anchors[strand.trace];
      const auto off_middle = [&](int place) { return std::abs(2 * place - first - last); };
      for (auto at = anchors.upper_bound(first); *at < last; ++at) {
        if (!best || off_middle(*at) < off_middle(*best)) best = *at;
      }
    }
    return best;
  }

  // Depth first: a chord that splits is followed by its first half.
  void grow_trees(Strand& strand, int age) {
    const bool border = strand.kind == CurveKind::kBorder;
    for (auto from = strand.joints.begin(); std::next(from) != strand.joints.end();) {
      const auto to = std::next(from);
      const Coordinates a = cell_now(from->knot);
      const Coordinates b = cell_now(to->knot);
      const int major = std::abs(b[1] - a[1]) > std::abs(b[0] - a[0]) ? 1 : 0;
      const std::int64_t run = b[major] - a[major];
      const int length = std::min(RoundModels::width_of(run), RoundModels::kLengths - 1);
      const std::optional<int> place = anchor_between(strand, from->place, to->place);
      if (!channel_.code(models_.split[age][border ? 1 : 0][length], place.has_value())) {
        ++from;
        continue;
      }
      Knot knot = blank_knot(strand.trace, place.value_or(0));
      code_cell(models_.along[length], knot, major, (a[major] + b[major]) / 2);
      const std::int64_t whole = std::max<std::int64_t>(std::abs(run), 1);
      const std::int64_t part =
          std::clamp<std::int64_t>((knot.cell[major] - a[major]) * (run < 0 ? -1 : 1), 0, whole);
      const auto on_chord = [&](int axis) {
        return (a[axis] * (whole - part) + b[axis] * part + whole / 2) / whole;
      };
      code_cell(border ? models_.border_aside : models_.aside[length], knot, 1 - major,
                on_chord(1 - major));
      code_height(strand.kind, knot, from->knot,
                  models_.rise[std::min(static_cast<int>(strand.kind), 2)], on_chord(kHeightAxis));
      strand.joints.insert(to, {drawing_.add_knot(knot), place.value_or(0)});
    }
  }

  void code_branches(const Strand& strand, int age) {
    for (const Joint& joint : strand.joints) {
      std::span<const int> branches;
      if constexpr (kEncodes) {
        const auto found = script_->branches.find({strand.trace, joint.place});
        if (found != script_->branches.end()) branches = found->second;
      }
      int context = joint.fresh ? age : 3;
      for (std::size_t i = 0; channel_.code(models_.branch[context], i < branches.size()); ++i) {
        code_strand(strand.kind, kEncodes ? branches[i] : 0, joint.knot, false);
        context = 4;
      }
    }
  }

  Channel& channel_;
  RoundModels& models_;
  Drawing& drawing_;
  const RoundScript* script_;
  Coordinates planes_{};
  bool grows_ = false;
};

}  // namespace terrace
