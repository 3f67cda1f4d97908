#include "terrace/entropy/range_coder.hpp"

#include <utility>

namespace terrace::inline entropy {

void RangeEncoder::shift_out() {
  for (std::size_t i = bytes_.size(); i > 0; --i) {
    carry_ += bytes_[i - 1];
    bytes_[i - 1] = static_cast<std::uint8_t>(carry_);
    carry_ >>= 8;
    if (carry_ == 0) break;
  }
  for (int shift = 56; shift >= 32; shift -= 8) {
    bytes_.push_back(static_cast<std::uint8_t>(low_ >> shift));
  }
  low_ <<= 32;
  range_ <<= 32;
}

Bytes RangeEncoder::finish() {
  // Move up to the number in the range that ends in the most zero bytes. The range is at least
  // 2^32 wide, so the four low bytes can always be zero.
  std::uint64_t low_bits = ~std::uint64_t{0};
  while ((-low_ & low_bits) >= range_) low_bits >>= 8;
  const std::uint64_t rise = -low_ & low_bits;
  low_ += rise;
  carry_ += low_ < rise ? 1 : 0;
  shift_out();
  while (!bytes_.empty() && bytes_.back() == 0) bytes_.pop_back();
  return std::exchange(*this, {}).bytes_;
}

RangeDecoder::RangeDecoder(ByteView bytes) : bytes_(bytes) {
  shift_in();
  shift_in();
}

void RangeDecoder::shift_in() {
  for (int i = 0; i < 4; ++i, ++position_) {
    offset_ = offset_ << 8 | (position_ < bytes_.size() ? bytes_[position_] : 0);
  }
}

}  // namespace terrace::inline entropy
