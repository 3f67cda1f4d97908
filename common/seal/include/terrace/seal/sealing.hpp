#pragma once

// Choosing and making the seals that bring a tile to a tolerance in the fewest bytes.

#include "terrace/seal/seals.hpp"

namespace terrace::inline sealing {

enum class SealAim : std::uint8_t {
  kStaged,  // through looser tolerances, so that the bound falls as the bytes arrive
  kSmooth,  // straight to the tolerance, with the best picture that about the fewest bytes give
  kDirect,  // straight to the tolerance, in the fewest bytes and quick to decode
};

struct SealWish {
  Ticks tolerance = 0;
  SealAim aim = SealAim::kStaged;
  Sides sides = 0;  // on which the grid has a neighbour
};

struct MadeSeal {
  SealOrder order;
  Bytes bytes;
  bool operator==(const MadeSeal&) const = default;
};

struct Sealing {
  Bytes prefix;  // of what encode_spiht gives, up to the stop under the seals
  // If there are none, the stop is within the tolerance, even with the room for a join added.
  std::vector<MadeSeal> seals;

  [[nodiscard]] std::size_t size() const;
};

// For a client that holds `held_length` bytes of the SPIHT stream, and no seal.
Sealing seal_afresh(const GridSamples& samples, const SealWish& wish, std::size_t held_length = 0);

// The seals to add to `held`, whose own are whole.
std::vector<MadeSeal> seal_further(const GridSamples& samples, const SealedView& held,
                                   const SealWish& wish);

// The seal that the functions above give for `order` on `held`; empty if they never would.
std::optional<Bytes> make_seal(const GridSamples& samples, const SealedView& held,
                               const SealOrder& order, Sides sides);

}  // namespace terrace::inline sealing
