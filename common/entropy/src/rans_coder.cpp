#include "terrace/entropy/rans_coder.hpp"

#include <algorithm>

namespace terrace::inline entropy {

RansEncoder::Coded RansEncoder::finish() const {
  constexpr std::size_t kHeadBytes = kRansStates * kRansStateBytes;
  // A symbol gives at most one word, and the buffer fills from its end.
  Bytes buffer(kHeadBytes + 2 * symbols_.size() + 2);
  std::size_t start = buffer.size();
  std::array<std::uint64_t, kRansStates> states{kRansFloor, kRansFloor, kRansFloor};
  std::vector<std::size_t> starts(marks_.size());
  std::size_t left = symbols_.size();
  const auto encode_down_to = [&](std::size_t end) {
    std::uint8_t* const bytes = buffer.data();
    for (const SlotRange* const symbols = symbols_.data(); left > end;) {
      const auto [first, count] = symbols[--left];
      std::uint64_t state = states[2];
      const std::uint64_t spill = state >= (kRansFloor >> kRansBits << 16) * count ? 1 : 0;
      bytes[start - 2] = static_cast<std::uint8_t>(state);
      bytes[start - 1] = static_cast<std::uint8_t>(state >> 8);
      start -= 2 * spill;
      state >>= 16 * spill;
      states = {(state / count << kRansBits) + state % count + first, states[0], states[1]};
    }
  };
  for (std::size_t mark = marks_.size(); mark-- > 0;) {
    encode_down_to(marks_[mark]);
    starts[mark] = start;
  }
  encode_down_to(0);
  start -= kHeadBytes;
  for (std::size_t i = 0; i < kHeadBytes; ++i) {
    buffer[start + i] =
        static_cast<std::uint8_t>(states[i / kRansStateBytes] >> 8 * (i % kRansStateBytes));
  }
  for (std::size_t& mark : starts) mark -= start;
  return {Bytes(buffer.begin() + static_cast<std::ptrdiff_t>(start), buffer.end()), starts};
}

RansDecoder::RansDecoder(ByteView bytes)
    : padded_(bytes.size() + kRansStates * kRansStateBytes + 2 * kMaxUncheckedSymbols + 2),
      end_(padded_.data() + bytes.size()) {
  std::ranges::copy(bytes, padded_.begin());
  cursor_.next_ = padded_.data();
  for (std::uint64_t& state : cursor_.states_) {
    for (int i = 0; i < kRansStateBytes; ++i) state |= std::uint64_t{*cursor_.next_++} << 8 * i;
  }
}

bool RansDecoder::finished() const {
  return cursor_.next_ == end_ && std::ranges::count(cursor_.states_, kRansFloor) == kRansStates;
}

}  // namespace terrace::inline entropy
