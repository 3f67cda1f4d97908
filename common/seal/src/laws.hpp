#pragma once

// The fixed laws by which a narrowing seal codes how far a height lies from its guess.

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "terrace/entropy/rans_coder.hpp"

namespace terrace::inline sealing {

inline constexpr int kLawCount = 6;

// A spread class c stands for a law's scale of 2^((c - kUnitSpread) / 4) bins.
inline constexpr int kSpreadClasses = 80;
inline constexpr int kUnitSpread = 20;
// How far the guess is from its bin's centre, in eighths of a bin.
inline constexpr int kLeanClasses = 5;

// A distribution of the Student-t kind, as a function that is linear between knots.
class Law {
 public:
  static constexpr int kUnitBits = 12;  // of a distance, in scales
  static constexpr std::uint32_t kHalf = 1 << 30;

  explicit Law(int number);

  // The share of 2^31 that lies more than `distance` to one side.
  [[nodiscard]] std::uint32_t tail(std::uint64_t distance) const;

 private:
  static constexpr int kOctaves = 12;

  std::array<std::uint32_t, 8 * kOctaves + 1> tails_{};
};

// For cut seals, a law's tails are a table with 512 places to an octave, in shares of 2^30.
inline constexpr std::int32_t kFineHalf = 1 << 29;
inline constexpr int kFineOctaves = 9;
const std::int32_t* fine_tails(int law);

// The place of the leading one of the distance plus one scale, and the nine bits after it. A float
// holds such a number exactly, and so shows those bits.
inline std::int32_t fine_place(std::uint32_t distance) {
  constexpr std::uint32_t kOne = 1 << Law::kUnitBits;
  const auto held =
      static_cast<std::int32_t>(std::min(distance + kOne, (kOne << kFineOctaves) - 1));
  return (std::bit_cast<std::int32_t>(static_cast<float>(held)) >> 14) -
         (127 + Law::kUnitBits) * 512;
}

// A count of bins as a token and some even bits. Odd tokens are for positive counts.
inline constexpr int kPlainCounts = 16;

constexpr int extra_bits_of(int token) {
  const int size = (token + 1) / 2;
  return size < kPlainCounts ? 0 : (size - kPlainCounts) / 4 + 2;
}

constexpr std::uint32_t least_count_of(int token) {
  const auto size = static_cast<std::uint32_t>(token + 1) / 2;
  return size < kPlainCounts ? size : (4 + size % 4) << extra_bits_of(token);
}

constexpr int token_of(std::int32_t count) {
  const auto size = static_cast<std::uint32_t>(count < 0 ? -count : count);
  const int extra = static_cast<int>(std::bit_width(size)) - 3;
  const auto half = size < kPlainCounts ? static_cast<int>(size)
                                        : 4 * extra + 4 + static_cast<int>(size >> extra);
  return 2 * half - (count > 0 ? 1 : 0);
}

inline constexpr int kTokenCount = token_of(-INT32_MAX) + 1;

// The slots of each token, under one law, spread and lean.
struct TokenTable {
  static constexpr int kHintShift = kRansBits - 8;

  // The token of every 128th slot, and its slots. An escape has none here, to keep it off the
  // decoder's short path.
  std::array<SlotRange, 256> hinted_slots{};
  std::array<std::uint8_t, 256> hints{};
  std::array<std::uint16_t, 255> firsts{};  // of each token's slots, and then kRansSlots
  std::uint16_t escape = 0;                 // stands for itself and all later tokens

  [[nodiscard]] SlotRange slots_of(int token) const {
    const int known = std::min<int>(token, escape);
    return {firsts[known], static_cast<std::uint16_t>(firsts[known + 1] - firsts[known])};
  }
};

// The tables by law, spread and lean, of which those of `law` are ready to use. The last is for
// samples that are not coded: its token 0 is sure.
inline constexpr int kTablesOfLaw = kSpreadClasses * kLeanClasses;
inline constexpr int kSureTable = kLawCount * kTablesOfLaw;
const TokenTable* token_tables(int law);

}  // namespace terrace::inline sealing
