#pragma once

// A binary arithmetic coder; docs/formats/entropy-coding.md is its specification.
//
// Both ends have the same `code` methods: the encoder writes the bit that it is given and returns
// it, and the decoder ignores that argument and returns the bit that it reads. So one templated
// traversal serves both, and they cannot drift apart.

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "terrace/core/bytes.hpp"
#include "terrace/entropy/bit_model.hpp"

namespace terrace::inline entropy {

// Whether either outcome of a bit leaves a range that holds a number of `room` more bytes.
constexpr bool outcomes_fit(std::uint64_t range, Probability chance, std::size_t room) {
  if (room >= 6) return true;
  const std::uint64_t split = (range >> 16) * chance;
  return room > 0 && std::min(split, range - split) >> (64 - 8 * room) != 0;
}

class RangeEncoder {
 public:
  static constexpr bool kEncodes = true;

  bool code(Probability chance, bool bit) {
    const std::uint64_t split = (range_ >> 16) * chance;
    const std::uint64_t if_zero = std::uint64_t{bit} - 1;
    narrow(split & if_zero, split + ((range_ - 2 * split) & if_zero));
    return bit;
  }

  // One of `count` equally likely values, of which there are at most 2^16.
  std::uint32_t code_share(std::uint32_t count, std::uint32_t value) {
    const std::uint64_t share = range_ / count;
    narrow(share * value, share);
    return value;
  }

  bool code(BitModel& model, bool bit) {
    code(model.chance(), bit);
    model.learn(bit);
    return bit;
  }

  // Whether `finish` stays within `capacity` bytes after one more bit, if all before it fitted.
  [[nodiscard]] bool fits(Probability chance, std::size_t capacity) const {
    return outcomes_fit(range_, chance, capacity - bytes_.size());
  }

  // The shortest bytes that decode to all the bits so far. The encoder then starts afresh.
  Bytes finish();

 private:
  void narrow(std::uint64_t skipped, std::uint64_t range) {
    range_ = range;
    low_ += skipped;
    carry_ += low_ < skipped ? 1 : 0;
    if (range_ >> 32 == 0) [[unlikely]] {
      shift_out();
    }
  }

  void shift_out();

  Bytes bytes_;
  std::uint64_t low_ = 0;
  std::uint64_t carry_ = 0;  // out of `low_`, and still to be added to the bytes
  std::uint64_t range_ = ~std::uint64_t{0};
};

// Reads zeros past the end of its bytes, so any input decodes to some bits.
class RangeDecoder {
 public:
  static constexpr bool kEncodes = false;

  explicit RangeDecoder(ByteView bytes);

  bool code(Probability chance, bool /*unknown*/ = false) {
    const std::uint64_t split = (range_ >> 16) * chance;
    const bool bit = offset_ < split;
    const std::uint64_t if_zero = std::uint64_t{bit} - 1;
    narrow(split & if_zero, split + ((range_ - 2 * split) & if_zero));
    return bit;
  }

  std::uint32_t code_share(std::uint32_t count, std::uint32_t /*unknown*/) {
    const std::uint64_t share = range_ / count;
    const std::uint64_t value = std::min<std::uint64_t>(offset_ / share, count - 1);
    narrow(share * value, share);
    return static_cast<std::uint32_t>(value);
  }

  bool code(BitModel& model, bool /*unknown*/ = false) {
    const bool bit = code(model.chance());
    model.learn(bit);
    return bit;
  }

  // What the encoder's `fits` said at this point, with all the bytes as its capacity.
  [[nodiscard]] bool fits(Probability chance) const {
    return outcomes_fit(range_, chance, bytes_.size() + 8 - position_);
  }

 private:
  void narrow(std::uint64_t skipped, std::uint64_t range) {
    offset_ -= skipped;
    range_ = range;
    if (range_ >> 32 == 0) [[unlikely]] {
      shift_in();
      range_ <<= 32;
    }
  }

  void shift_in();

  ByteView bytes_;
  std::size_t position_ = 0;
  std::uint64_t offset_ = 0;
  std::uint64_t range_ = ~std::uint64_t{0};
};

}  // namespace terrace::inline entropy
