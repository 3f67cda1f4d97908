#pragma once

#include <array>
#include <cstdint>

namespace terrace::inline entropy {

// The chance of a one, in 1..65535 of 65536.
using Probability = std::uint32_t;
inline constexpr Probability kEvenChance = 1 << 15;

// Learns the chance of a one in some context: as a running mean at first, so that short streams
// learn fast, and then at a fixed rate, so that long ones follow the terrain.
class BitModel {
 public:
  static constexpr int kMemory = 126;

  constexpr BitModel() = default;
  // Starts at `chance`, as sure of it as after `seen` bits.
  constexpr BitModel(Probability chance, int seen)
      : chance_(static_cast<std::uint16_t>(chance)), seen_(static_cast<std::uint16_t>(seen)) {}

  [[nodiscard]] Probability chance() const { return chance_; }
  [[nodiscard]] int seen() const { return seen_; }

  void learn(bool bit) {
    const int target = bit ? 65535 - kMargin : kMargin;
    chance_ = static_cast<std::uint16_t>(chance_ + (((target - chance_) * kRates[seen_]) >> 15));
    seen_ = static_cast<std::uint16_t>(seen_ + (seen_ < kMemory ? 1 : 0));
  }

 private:
  static constexpr int kMargin = 16;
  static constexpr auto kRates = [] {
    std::array<std::int32_t, kMemory + 1> rates{};
    for (int seen = 0; seen <= kMemory; ++seen) rates[seen] = 32768 / (seen + 2);
    return rates;
  }();

  std::uint16_t chance_ = kEvenChance;
  std::uint16_t seen_ = 0;
};

}  // namespace terrace::inline entropy
