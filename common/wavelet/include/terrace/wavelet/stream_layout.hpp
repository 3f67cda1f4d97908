#pragma once

// The bytes around the coded decisions: a head, then segments of fixed sizes that each end a stop.

#include <vector>

#include "terrace/wavelet/height_scale.hpp"
#include "terrace/wavelet/spiht.hpp"

namespace terrace::inline wavelet {

// The most bytes of a head: its first byte and two varints.
inline constexpr std::size_t kMaxHeadBytes = 11;

// Bits a sample at which a stream ends. Beyond about one, a seal on a short prefix is cheaper.
inline constexpr std::size_t kUsefulBitRate = 2;

// The size of the next segment, after `coded` bytes of earlier ones.
constexpr std::size_t segment_size(std::size_t coded) {
  return std::max<std::size_t>(20, coded / 5);
}

struct StreamHead {
  HeightScale scale;
  int straight_levels = 0;  // see cdf97.hpp
};

class StreamWriter {
 public:
  explicit StreamWriter(const StreamHead& head);

  [[nodiscard]] std::size_t capacity() const { return segment_size(coded_); }
  // Pads `decisions` to the capacity.
  void add_segment(Bytes decisions, std::int32_t error_steps);
  [[nodiscard]] const Bytes& bytes() const { return bytes_; }
  [[nodiscard]] Stop last_stop() const {
    return {bytes_.size(), decode_error(static_cast<std::uint16_t>(error_code_))};
  }

 private:
  Bytes bytes_;
  std::size_t coded_ = 0;
  Ticks step_;
  int error_code_;
};

// What is complete in a prefix. Stop 0 is the head alone, and segment i ends stop i + 1.
struct StreamLayout {
  StreamHead head;
  std::vector<Stop> stops;
  std::vector<ByteView> segments;
};

StreamLayout read_layout(ByteView prefix);
// The same, but throws Fault::kDamaged unless there is a stop.
StreamLayout read_decodable_layout(ByteView prefix);

}  // namespace terrace::inline wavelet
