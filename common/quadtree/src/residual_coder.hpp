#pragma once

// Codes a vertex's residual: twice its height less the two ends of its hypotenuse, in steps. The
// residual's own rung comes first, since it is often the vertex's rung and seldom far below.

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstdlib>

#include "slice_features.hpp"
#include "terrace/entropy/additive_model.hpp"
#include "terrace/entropy/integer_model.hpp"
#include "terrace/quadtree/ladder.hpp"

namespace terrace {

using SliceModel = AdditiveModel<slice_features::kWeights>;

// Twice the base-2 logarithm, to about the nearest whole number; 0 for 0.
constexpr int half_octaves(std::int64_t magnitude) {
  const auto scaled = static_cast<std::uint64_t>(2 * magnitude) | 1;
  const int top = static_cast<int>(std::bit_width(scaled)) - 1;
  return 2 * top + static_cast<int>((2 * scaled) >> top & 1);
}

// What is known around a vertex before it is coded. Heights and residuals are in steps.
struct Surroundings {
  int size = 0;           // 0 for the finest vertices of level 0, and one more for each ancestor
  int size_class = 0;     // `size`, capped
  int parity = 0;         // of the residual
  std::int64_t bend = 0;  // the parents' heights less the ends'
  std::int64_t parent_sum = 0;
  std::int64_t sibling_sum = 0;
  std::int64_t line_sum = 0;  // the residuals of the hypotenuse's two continuations
  int activity = 0;           // half-octaves of the parents' and siblings' residuals
  int bend_octaves = 0;
};

// The ladder in one tile's residuals.
class ResidualLadder {
 public:
  explicit ResidualLadder(Step step) {
    const int one_step = rung_covering(step.ticks());
    for (int rung = 0; rung <= kHighestRung; ++rung) {
      most_[rung] = 2 * std::int64_t{kLadder[rung]} / step.ticks();
      octaves_[rung] = half_octaves(most_[rung]);
      // Rungs of a few steps each have a kind; higher ones go by their place in the decade.
      const int above = rung - one_step;
      kinds_[rung] = above <= 4 ? std::max(above + 1, 0) : 6 + above % 4;
    }
  }

  [[nodiscard]] std::int64_t most(int rung) const { return most_[rung]; }
  [[nodiscard]] int kind(int rung) const { return kinds_[rung]; }
  // A magnitude, given in half-octaves, as a share of the rung's tolerance.
  [[nodiscard]] int ratio(int octaves, int rung) const {
    return std::clamp(octaves - octaves_[rung] + 8, 0, slice_features::kRatios - 1);
  }

 private:
  std::array<std::int64_t, kHighestRung + 1> most_{};
  std::array<int, kHighestRung + 1> octaves_{};
  std::array<int, kHighestRung + 1> kinds_{};
};

template <class Coder>
class ResidualCoder {
 public:
  ResidualCoder(Coder& coder, SliceModel& model, const ResidualLadder& ladder, int rung)
      : coder_(coder), model_(model), ladder_(ladder), rung_(rung) {}

  std::int64_t code(const Surroundings& around, std::int64_t residual) {
    const std::int64_t magnitude = code_magnitude(around, std::abs(residual));
    return magnitude != 0 && code_sign(around, magnitude, residual < 0) ? -magnitude : magnitude;
  }

 private:
  std::int64_t code_magnitude(const Surroundings& around, std::int64_t magnitude) {
    namespace f = slice_features;
    const int row = around.size_class;
    int drop = 0;
    for (int rung = rung_; rung >= 0; --rung) {
      // The magnitudes on this rung that have the right parity: least, least + 2, ...
      std::int64_t least = rung > 0 ? ladder_.most(rung - 1) + 1 : 0;
      least += (least ^ around.parity) & 1;
      const std::int64_t most = ladder_.most(rung);
      if (least > most) continue;
      const int lower = rung < rung_ ? 1 : 0;
      const int activity = ladder_.ratio(around.activity, rung);
      const int kind = least <= 1 ? 0 : ladder_.kind(rung);
      const std::array features{
          f::kRungByDrop.at(row, std::min(drop++, 3) * 6 + std::clamp(around.size - 3, 0, 5)),
          f::kRungByActivity.at(row, 2 * activity + lower),
          f::kRungByBend.at(row, ladder_.ratio(around.bend_octaves, rung)),
          f::kRungByKind.at(row, 4 * kind + 2 * lower + around.parity)};
      if (model_.code(coder_, features, magnitude >= least && magnitude <= most)) {
        const std::int64_t count = (most - least) / 2 + 1;
        return least + 2 * code_index(row, activity, lower, count, (magnitude - least) / 2);
      }
    }
    // Only a void's fill can lie further from its hypotenuse than its rung allows.
    const auto halved = beyond_.code(coder_, static_cast<std::uint64_t>(magnitude / 2));
    return 2 * static_cast<std::int64_t>(halved) + around.parity;
  }

  // One of `count` values, by halving. Only the first half is worth modelling.
  std::int64_t code_index(int row, int activity, int lower, std::int64_t count,
                          std::int64_t index) {
    namespace f = slice_features;
    const std::array features{
        f::kHalfByActivity.at(row, activity),
        f::kHalfByCount.at(
            row, 2 * static_cast<int>(std::clamp<std::int64_t>(count, 2, 7) - 2) + lower)};
    std::int64_t first = 0;
    for (bool modelled = true; count > 1; modelled = false) {
      const std::int64_t half = count / 2;
      const bool wanted = index >= first + half;
      const bool upper =
          modelled ? model_.code(coder_, features, wanted) : coder_.code(kEvenChance, wanted);
      first += upper ? half : 0;
      count = upper ? count - half : half;
    }
    return first;
  }

  bool code_sign(const Surroundings& around, std::int64_t magnitude, bool negative) {
    namespace f = slice_features;
    const int octaves = half_octaves(magnitude);
    const auto leaning = [&](std::int64_t hint) {
      const int strength = std::clamp((half_octaves(std::abs(hint)) - octaves + 8) >> 1, 1, 6);
      return 6 + strength * ((hint > 0 ? 1 : 0) - (hint < 0 ? 1 : 0));
    };
    const int row = around.size_class;
    const std::array features{f::kSignByBend.at(row, leaning(around.bend)),
                              f::kSignBySiblings.at(row, leaning(around.sibling_sum)),
                              f::kSignByParents.at(row, leaning(around.parent_sum)),
                              f::kSignByLine.at(row, leaning(around.line_sum))};
    return model_.code(coder_, features, negative);
  }

  Coder& coder_;
  SliceModel& model_;
  const ResidualLadder& ladder_;
  int rung_;
  IntegerModel beyond_;
};

}  // namespace terrace
