#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "terrace/entropy/bit_model.hpp"

namespace terrace::inline entropy {

inline constexpr int kFeatureCount = 16;
using Features = std::array<std::int32_t, kFeatureCount>;
// Starting weights, in units of 1/1024.
using Prior = std::array<std::int16_t, kFeatureCount>;

// Working weights are in units of 1/65536.
constexpr Features weights_from(const Prior& prior) {
  Features weights{};
  for (int i = 0; i < kFeatureCount; ++i) weights[i] = prior[i] * 64;
  return weights;
}

// The sum of products modulo 2^32, which is defined whatever a damaged stream has taught a model.
inline std::int32_t wrapping_dot(const Features& weights, const Features& features) {
  std::uint32_t sum = 0;
#pragma GCC unroll 1
  for (int i = 0; i < kFeatureCount; ++i) {
    sum += static_cast<std::uint32_t>(weights[i]) * static_cast<std::uint32_t>(features[i]);
  }
  return static_cast<std::int32_t>(sum);
}

// Adds features * gain / 2^shift to the weights, modulo 2^32. Each product must fit in 31 bits.
inline void nudge_weights(Features& __restrict weights, const Features& features, std::int32_t gain,
                          int shift) {
#pragma GCC unroll 1
  for (int i = 0; i < kFeatureCount; ++i) {
    const std::int32_t change = (features[i] * gain + (1 << (shift - 1))) >> shift;
    weights[i] = static_cast<std::int32_t>(static_cast<std::uint32_t>(weights[i]) +
                                           static_cast<std::uint32_t>(change));
  }
}

// Online logistic regression: the log-odds of a one are a weighted sum of features. It weighs many
// more clues than a table of BitModels could learn from in one tile.
class LogisticModel {
 public:
  // The feature that stands for 1. Features stay within 2^11 of zero.
  static constexpr std::int32_t kOne = 64;

  constexpr LogisticModel() = default;
  constexpr explicit LogisticModel(const Prior& prior) : weights_(weights_from(prior)) {}

  [[nodiscard]] Probability chance(const Features& features) const {
    const int odds = std::clamp(wrapping_dot(weights_, features) >> 16, -kMaxOdds, kMaxOdds);
    return kChances[odds + kMaxOdds];
  }

  // `slowness` halves the rate of learning that many times.
  void learn(const Features& features, Probability chance, bool bit, int slowness) {
    nudge_weights(weights_, features, (bit ? 65536 : 0) - static_cast<std::int32_t>(chance),
                  6 + slowness);
  }

 private:
  static constexpr int kMaxOdds = 11 * kOne;
  static constexpr auto kChances = [] {
    constexpr std::uint64_t kUnit = std::uint64_t{1} << 31;
    constexpr std::uint64_t kDecay = 2'114'190'000;  // exp(-1/64)
    std::array<std::uint16_t, 2 * kMaxOdds + 1> chances{};
    std::uint64_t against = kUnit;
    for (int odds = 0; odds <= kMaxOdds; ++odds) {
      const auto rare = static_cast<std::uint16_t>((against << 16) / (kUnit + against));
      chances[kMaxOdds - odds] = rare;
      chances[kMaxOdds + odds] = static_cast<std::uint16_t>(65536 - rare);
      against = against * kDecay >> 31;
    }
    return chances;
  }();

  Features weights_{};
};

}  // namespace terrace::inline entropy
