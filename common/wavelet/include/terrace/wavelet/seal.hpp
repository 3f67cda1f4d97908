#pragma once

// The seal brings a stop of the SPIHT stream to a tolerance; see docs/formats/seal-version-1.md.

#include <cstddef>
#include <vector>

#include "terrace/core/bytes.hpp"
#include "terrace/wavelet/grid_samples.hpp"

namespace terrace::inline wavelet {

struct Seal {
  std::size_t prefix_length = 0;  // the stop that it sits on
  Ticks error = 0;                // bounds every wanted sample, and is within the tolerance
  Bytes bytes;                    // empty if the stop needs no seal
  bool operator==(const Seal&) const = default;
};

struct SealedStream {
  Bytes prefix;  // of what encode_spiht gives, up to the seal's stop
  Seal seal;
};

// For a client that holds nothing. It encodes no more of the stream than the choice needs.
SealedStream encode_sealed(const GridSamples& samples, Ticks tolerance);

// The stop and seal that are estimated to cost the fewest new bytes, for a client that holds
// `held_length` bytes of `stream`. The stop may be shorter than that.
Seal choose_seal(const GridSamples& samples, ByteView stream, Ticks tolerance,
                 std::size_t held_length);

// The seal on one stop, as choose_seal gives it. Throws Fault::kBadRequest if that is no stop.
Seal make_seal(const GridSamples& samples, ByteView stream, std::size_t prefix_length,
               Ticks tolerance);

// `prefix` ends at the seal's stop, and `seal` is whole or, for a plain stop, empty.
std::vector<Ticks> decode_sealed(ByteView prefix, ByteView seal, const GridShape& shape);

}  // namespace terrace::inline wavelet
