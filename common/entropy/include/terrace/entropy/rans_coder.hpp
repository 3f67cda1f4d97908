#pragma once

// Interleaved range asymmetric numeral systems (Duda; Giesen). docs/formats/seals.md is the
// specification. The encoder works backwards, so the decoder reads forwards and any prefix gives
// some symbols.

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "terrace/core/bytes.hpp"

namespace terrace::inline entropy {

inline constexpr int kRansBits = 15;
inline constexpr std::uint32_t kRansSlots = 1 << kRansBits;
inline constexpr std::size_t kRansStates = 3;
inline constexpr int kRansStateBytes = 5;
inline constexpr std::uint64_t kRansFloor = 1 << 24;

// The slots that stand for one symbol.
struct SlotRange {
  std::uint16_t first = 0;
  std::uint16_t count = 0;
};

class RansEncoder {
 public:
  static constexpr bool kEncodes = true;

  void put(SlotRange slots) { symbols_.push_back(slots); }
  // Up to kRansBits even bits. Returns `value`, as the decoder's does.
  std::uint32_t code_bits(int count, std::uint32_t value) {
    const int spare = kRansBits - count;
    put({static_cast<std::uint16_t>(value << spare), static_cast<std::uint16_t>(1 << spare)});
    return value;
  }

  // Notes a place whose length `finish` will tell.
  void mark() { marks_.push_back(symbols_.size()); }

  struct Coded {
    Bytes bytes;
    std::vector<std::size_t> marks;  // the bytes that hold all symbols before each mark
  };
  [[nodiscard]] Coded finish() const;

 private:
  std::vector<SlotRange> symbols_;
  std::vector<std::size_t> marks_;
};

// A place in a stream. It is small, so that a loop can keep a copy in registers.
class RansCursor {
 public:
  static constexpr bool kEncodes = false;

  [[nodiscard]] std::uint32_t slot() const { return states_[0] % kRansSlots; }

  // Passes the symbol whose slots hold `slot()`.
  void take(std::uint32_t first, std::uint32_t count) {
    const std::uint64_t state = count * (states_[0] >> kRansBits) + (slot() - first);
    // No branch, as a refill cannot be predicted.
    const std::uint64_t refill = state < kRansFloor ? 1 : 0;
    const std::uint64_t word = next_[0] | std::uint32_t{next_[1]} << 8;
    next_ += 2 * refill;
    states_ = {states_[1], states_[2], state << 16 * refill | (word & -refill)};
  }

  std::uint32_t code_bits(int count, std::uint32_t /*unknown*/ = 0) {
    const int spare = kRansBits - count;
    const std::uint32_t value = slot() >> spare;
    take(value << spare, 1 << spare);
    return value;
  }

 private:
  friend class RansDecoder;

  std::array<std::uint64_t, kRansStates> states_{};
  const std::uint8_t* next_ = nullptr;
};

// Reads zeros past the end of its bytes. Its user must stop at the first `overran`, and ask at
// least once in kMaxUncheckedSymbols.
class RansDecoder {
 public:
  static constexpr std::size_t kMaxUncheckedSymbols = 1024;

  explicit RansDecoder(ByteView bytes);
  RansDecoder(const RansDecoder&) = delete;
  RansDecoder& operator=(const RansDecoder&) = delete;

  RansCursor& cursor() { return cursor_; }
  [[nodiscard]] bool overran() const { return cursor_.next_ > end_; }
  // Whether every byte is read, and the states are those with which an encoder starts.
  [[nodiscard]] bool finished() const;

 private:
  Bytes padded_;
  const std::uint8_t* end_;
  RansCursor cursor_;
};

}  // namespace terrace::inline entropy
