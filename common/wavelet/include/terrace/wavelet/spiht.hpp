#pragma once

// The embedded part of the grid stream; docs/formats/spiht-stream.md is its specification.

#include <cstddef>
#include <vector>

#include "terrace/core/bytes.hpp"
#include "terrace/wavelet/grid_samples.hpp"

namespace terrace::inline wavelet {

// A prefix that decodes to a surface. `error` is that surface's measured largest error over the
// wanted samples, rounded up as by encode_error. A longer stop may have a larger error.
struct Stop {
  std::size_t length = 0;
  Ticks error = 0;
  bool operator==(const Stop&) const = default;
};

// The stream ends at a stop, where a seal has become the cheaper way to go on.
Bytes encode_spiht(const GridSamples& samples);
// Its prefix up to the first stop that is at least `length` bytes in, if there is one.
Bytes encode_spiht(const GridSamples& samples, std::size_t length);

// The complete stops of a prefix that is cut at any byte, shortest first. Decodes nothing.
std::vector<Stop> list_stops(ByteView prefix);

}  // namespace terrace::inline wavelet
