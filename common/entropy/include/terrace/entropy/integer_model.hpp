#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "terrace/entropy/bit_model.hpp"

namespace terrace::inline entropy {

// Codes the low `count` bits of `value` at even chances, highest first.
template <class Coder>
std::uint64_t code_plain_bits(Coder& coder, int count, std::uint64_t value) {
  std::uint64_t coded = 0;
  for (int bit = count - 1; bit >= 0; --bit) {
    coded = coded << 1 | (coder.code(kEvenChance, (value >> bit & 1) != 0) ? 1 : 0);
  }
  return coded;
}

// One of `count` equally likely values, in one step for each 16 bits of the count.
template <class Coder>
std::uint32_t code_one_of(Coder& coder, std::uint32_t count, std::uint32_t value) {
  constexpr std::uint32_t kBlock = 1 << 16;
  if (count <= kBlock) return coder.code_share(count, value);
  const std::uint32_t first = kBlock * coder.code_share((count - 1) / kBlock + 1, value / kBlock);
  return first + coder.code_share(std::min(count - first, kBlock), value - first);
}

// Whole numbers below 2^33 of no known scale: the bit width in unary, each step with a model of
// its own, then the bits under the leading one.
class IntegerModel {
 public:
  template <class Coder>
  std::uint64_t code(Coder& coder, std::uint64_t value) {
    const auto wanted = static_cast<int>(std::bit_width(value));
    int width = 0;
    while (width < kMaxWidth && coder.code(wider_[width], wanted > width)) ++width;
    if (width == 0) return 0;
    return std::uint64_t{1} << (width - 1) | code_plain_bits(coder, width - 1, value);
  }

  // The magnitude, then a sign (one for negative) unless it is zero.
  template <class Coder>
  std::int64_t code_signed(Coder& coder, std::int64_t value) {
    const auto magnitude = static_cast<std::int64_t>(code(coder, value < 0 ? -value : value));
    return magnitude != 0 && coder.code(kEvenChance, value < 0) ? -magnitude : magnitude;
  }

 private:
  static constexpr int kMaxWidth = 33;
  std::array<BitModel, kMaxWidth> wider_{};
};

}  // namespace terrace::inline entropy
