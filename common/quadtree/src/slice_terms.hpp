#pragma once

// The mesh stream's decisions, as the encoder and the decoder both code them.

#include "residual_coder.hpp"
#include "slice_priors.hpp"
#include "terrace/quadtree/dependency_graph.hpp"

namespace terrace {

template <class Coder>
int code_levels_below(Coder& coder, int levels) {
  constexpr int kBits = 3;
  return static_cast<int>(code_plain_bits(coder, kBits, std::min(levels, (1 << kBits) - 1)));
}

// The heights of kTileCorners, in steps.
template <class Coder>
std::array<std::int64_t, 4> code_corner_steps(Coder& coder, std::array<std::int64_t, 4> steps) {
  IntegerModel model;
  std::int64_t previous = 0;
  for (std::int64_t& own : steps) own = previous += model.code_signed(coder, own - previous);
  return steps;
}

// What holds for all candidates of a depth.
struct DepthTerms {
  SliceModel& model;
  std::int64_t by_age;
  std::int64_t largeness;
};

class SliceModels {
 public:
  DepthTerms at_depth(int depth, int levels_below) {
    namespace f = slice_features;
    const int size = f::kDepths - 1 - depth + 2 * levels_below;
    return {models_[std::min(size, f::kSizeClasses - 1)],
            f::kSplitByAge + 6 * std::clamp((size - 3) / 2, 0, 3), std::clamp(size - 3, 0, 5)};
  }

 private:
  std::array<SliceModel, slice_features::kSizeClasses> models_{
      SliceModel(kSlicePriors[0]), SliceModel(kSlicePriors[1]), SliceModel(kSlicePriors[2]),
      SliceModel(kSlicePriors[3])};
};

// What holds for all candidates of a slice.
class SliceTerms {
 public:
  SliceTerms(Rung rung, Step step)
      : residuals(std::min(rung, kHighestRung), step),
        ratios_(slice_features::ratios_to(most_residual(std::min(rung, kHighestRung), step))),
        by_rung_(slice_features::kSplitByRung + 4 * rung_kind(std::min(rung, kHighestRung), step)) {
  }

  template <class Coder>
  bool code_joining(Coder& coder, const DepthTerms& depth, const Surroundings& around,
                    std::int64_t debt, std::int64_t siblings, std::int64_t waited_and_parity,
                    bool joins) const {
    namespace f = slice_features;
    const std::array<std::int64_t, 5> features{depth.by_age + debt, f::kSplitBySiblings + siblings,
                                               f::kSplitByActivity + ratios_[around.activity],
                                               f::kSplitByBend + ratios_[around.bend],
                                               by_rung_ + waited_and_parity};
    return depth.model.code_branch(coder, features, joins);
  }

  ResidualCoder residuals;

 private:
  const std::uint8_t* ratios_;
  std::int64_t by_rung_;
};

}  // namespace terrace
