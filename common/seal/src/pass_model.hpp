#pragma once

// The numbers that an encoder fits to one pass of a narrowing seal and sends before it.

#include <array>
#include <bit>
#include <cstdint>
#include <cstdlib>

#include "laws.hpp"

namespace terrace::inline sealing {

inline constexpr int kTerms = 18;
inline constexpr int kClues = 12;
inline constexpr int kWeightBits = 8;
inline constexpr int kMaxWeight = 2047;
inline constexpr int kMaxClueCode = 31;
inline constexpr int kMaxBias = 32;
inline constexpr int kMaxRough = 96;

// How one kind of ground is guessed.
struct GroundModel {
  std::array<int, kTerms> weights{};  // of the terms of the guess, in 256ths
  std::array<int, kClues> clues{};    // codes for the weights of the clues to the spread
  int law = 0;
  int bias = 0;  // added to the spread class
};

struct PassModel {
  // For smooth ground, and for rough. A city needs both: its roofs and streets, and its walls.
  std::array<GroundModel, 2> grounds;
  int rough = 0;  // the rough_log of the relief from which ground is rough, over 4; 0 for never

  [[nodiscard]] int ground_count() const { return rough > 0 ? 2 : 1; }
};

// In 1024ths: 0, 1, 2, 3, 4, 6, 8, 12 and so on.
constexpr std::int32_t clue_weight(int code) {
  return code < 2 ? code : (2 + code % 2) << (code / 2 - 1);
}

constexpr int change_bits(int change) {
  const auto size = static_cast<unsigned>(change < 0 ? -change : change);
  return size == 0 ? 1 : 2 * static_cast<int>(std::bit_width(size + 1)) - 1;
}

// One bit for no change. Otherwise a sign, and the size plus one as an Elias gamma code.
template <class Coder>
void code_change(Coder& coder, int before, int& value, int low, int high) {
  constexpr int kMaxWidth = 12;
  const int change = value - before;
  if (coder.code_bits(1, change != 0 ? 1 : 0) == 0) {
    value = before;
    return;
  }
  const bool down = coder.code_bits(1, change < 0 ? 1 : 0) != 0;
  const auto size = static_cast<std::uint32_t>(std::abs(change) + 1);
  int width = 1;
  while (width < kMaxWidth && coder.code_bits(1, size >> (width + 1) != 0 ? 1 : 0) != 0) ++width;
  const auto coded = static_cast<int>((1U << width) + coder.code_bits(width, size % (1U << width)));
  value = std::clamp(down ? before + 1 - coded : before + coded - 1, low, high);
}

template <class Coder>
void code_ground(Coder& coder, const GroundModel& before, GroundModel& model) {
  if (coder.code_bits(1, model.weights != before.weights ? 1 : 0) != 0) {
    for (int i = 0; i < kTerms; ++i) {
      code_change(coder, before.weights[i], model.weights[i], -kMaxWeight, kMaxWeight);
    }
  } else {
    model.weights = before.weights;
  }
  if (coder.code_bits(1, model.clues != before.clues ? 1 : 0) != 0) {
    for (int i = 0; i < kClues; ++i) {
      code_change(coder, before.clues[i], model.clues[i], 0, kMaxClueCode);
    }
  } else {
    model.clues = before.clues;
  }
  code_change(coder, before.law, model.law, 0, kLawCount - 1);
  code_change(coder, before.bias, model.bias, -kMaxBias, kMaxBias);
}

// What the rough ground's model is coded against.
inline const GroundModel& rough_before(const PassModel& before, const PassModel& model) {
  return before.rough > 0 ? before.grounds[1] : model.grounds[0];
}

// Codes `model` as changes to `before`. A decoder ignores what `model` held.
template <class Coder>
void code_model(Coder& coder, const PassModel& before, PassModel& model) {
  code_change(coder, before.rough, model.rough, 0, kMaxRough);
  code_ground(coder, before.grounds[0], model.grounds[0]);
  if (model.rough > 0) code_ground(coder, rough_before(before, model), model.grounds[1]);
}

}  // namespace terrace::inline sealing
