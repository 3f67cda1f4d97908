#pragma once

// Seals, version 2: each brings a stop of the SPIHT stream, or the seal beneath it, to a tighter
// tolerance. docs/formats/seals.md is their specification.

#include <optional>
#include <span>
#include <vector>

#include "terrace/core/bytes.hpp"
#include "terrace/core/seal_order.hpp"
#include "terrace/seal/border_room.hpp"
#include "terrace/wavelet/spiht.hpp"

namespace terrace::inline sealing {

inline constexpr int kSealVersion = 2;

// A prefix of the SPIHT stream that ends at a stop, and the seals on it from the lowest up. All
// but the last are whole.
struct SealedView {
  ByteView prefix;
  std::span<const ByteView> seals;
};

struct GridBound {
  Step step;
  Ticks error = 0;  // of every wanted sample
  // The borders along which `error` still holds after a join within border_room of it.
  Sides roomy = 0;
  bool sealed = false;  // whether `error` is a seal's tolerance, and not what a stop measured
};

// Decodes nothing.
GridBound bound_of(const SealedView& grid);

struct JoinedBound {
  Ticks error = 0;  // after any join within the room
  JoinRoom room;
};

// For a grid that has neighbours on `sides`. A stop gets its room by stating a larger error.
JoinedBound joined_bound(const GridBound& bound, Sides sides);

// The lengths of a seal at which its bound may change, as far as its bytes go.
std::vector<std::size_t> list_seal_stops(ByteView seal);

// Only narrowing seals need `shape.wanted`.
std::vector<Ticks> decode_grid(const SealedView& grid, const GridShape& shape);

}  // namespace terrace::inline sealing
