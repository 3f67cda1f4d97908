#include "slice_encoder.hpp"

#include <span>

#include "terrace/core/wide_vectors.hpp"

namespace terrace {
namespace {

// Returns the next joining.
[[gnu::flatten]] const Joining* code_questions(RangeEncoder& coder, SliceTerms& slice,
                                               const DepthTerms depth,
                                               std::span<const Question> questions,
                                               const Joining* joining) {
  for (const Question question : questions) {
    const Surroundings around{depth.largeness, question.parity(), question.activity(),
                              question.bend()};
    if (!slice.code_joining(coder, depth, around, question.debt(), question.siblings(),
                            question.waited_and_parity(), question.joins()))
      continue;
    const auto [half, sign] = *joining++;
    const std::int64_t magnitude = 2 * std::int64_t{half} + around.parity;
    slice.residuals.code_magnitude(coder, depth.model, around, magnitude);
    if (magnitude == 0) continue;
    code_sign(coder, depth.model, {sign & 15, sign >> 8 & 15, sign >> 16 & 15, sign >> 24 & 15},
              sign >> 31 != 0);
  }
  return joining;
}

}  // namespace

void SliceEncoder::code_corners(RangeEncoder& coder) {
  levels_below_ = code_levels_below(coder, tile_.levels_below);
  std::array<std::int64_t, 4> steps{};
  for (int i = 0; i < 4; ++i)
    steps[i] = tile_.heights[vertex_index(kTileCorners[i])] / tile_.step.ticks();
  code_corner_steps(coder, steps);
}

void SliceEncoder::code_slice(RangeEncoder& coder, Rung rung) {
  SliceTerms terms(rung, tile_.step);
  const auto& [questions, joinings, depth_ends] = slices_[rung];
  const Joining* joining = joinings.data();
  std::ptrdiff_t first = 0;
  for (int depth = 0; depth < slice_features::kDepths; first = depth_ends[depth++]) {
    // This has no vectors, but it gains from the shifts that come with them.
    joining = with_wide_vectors([&] {
      return code_questions(coder, terms, models_.at_depth(depth, levels_below_),
                            {questions.data() + first, questions.data() + depth_ends[depth]},
                            joining);
    });
  }
}

}  // namespace terrace
