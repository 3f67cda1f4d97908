#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "terrace/entropy/bit_model.hpp"

namespace terrace::inline entropy {

// Logistic regression over one-hot features, learned as bits are coded. Each feature picks one
// weight; their sum is the log-odds of a one. Contexts add rather than multiply, so that even a
// stream of a few hundred bytes gains from many of them.
template <std::size_t Size>
class AdditiveModel {
 public:
  // Log-odds, in 1/16 bit.
  using Priors = std::array<std::int16_t, Size>;

  explicit AdditiveModel(const Priors& priors) {
    for (std::size_t i = 0; i < Size; ++i) weights_[i] = priors[i] * (1 << (kWeightBits - 4));
  }

  template <class Coder, std::size_t Count>
  bool code(Coder& coder, const std::array<std::int64_t, Count>& features, bool bit) {
    std::int64_t sum = 0;
    for (const std::int64_t feature : features) sum += weights_[feature];
    auto entry = static_cast<std::uint64_t>((sum >> (kWeightBits - kOddsBits)) + kReach);
    if (entry >= kChances.size()) [[unlikely]] {
      entry = sum < 0 ? 0 : kChances.size() - 1;
    }
    const int chance = kChances[entry];
    bit = coder.code(static_cast<Probability>(chance), bit);
    const int correction = ((int{bit} << 16) - chance + (1 << (kRateShift - 1))) >> kRateShift;
    for (const std::int64_t feature : features) weights_[feature] += correction;
    return bit;
  }

  // The same, for a caller that branches on the bit. An encoder is quicker if it does that first.
  template <class Coder, std::size_t Count>
  bool code_branch(Coder& coder, const std::array<std::int64_t, Count>& features, bool bit) {
    if (Coder::kEncodes && bit) return code(coder, features, true);
    return code(coder, features, false);
  }

 private:
  static constexpr int kWeightBits = 16;
  static constexpr int kRateShift = 7;
  static constexpr int kOddsBits = 5;
  static constexpr int kReach = 11 << kOddsBits;

  // 65536 / (1 + 2^(-odds / 32)), in integers so that every machine agrees.
  static constexpr auto kChances = [] {
    constexpr std::uint64_t kOne = std::uint64_t{1} << 31;
    constexpr std::uint64_t kRatio = 2'101'467'502;  // 2^(-1/32) of kOne
    std::array<std::uint16_t, 2 * kReach + 1> chances{};
    std::uint64_t against = kOne;
    for (int odds = 0; odds <= kReach; ++odds) {
      const auto chance = static_cast<int>((kOne << 16) / (kOne + against));
      chances[kReach + odds] = static_cast<std::uint16_t>(chance);
      chances[kReach - odds] = static_cast<std::uint16_t>(65536 - chance);
      against = against * kRatio / kOne;
    }
    return chances;
  }();

  std::array<std::int32_t, Size> weights_{};
};

}  // namespace terrace::inline entropy
