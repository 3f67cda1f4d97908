#pragma once

#include <compare>
#include <cstdint>

#include "terrace/core/units.hpp"

namespace terrace {

// How a seal of version 2 reaches its tolerance; see docs/formats/seals.md. The numbers travel on
// the wire.
enum class SealForm : std::uint8_t { kDabs = 0, kOpen = 1, kCut = 2 };

// With a tile's heights and what lies beneath the seal, all that decides its bytes.
struct SealOrder {
  SealForm form = SealForm::kDabs;
  Ticks tolerance = 0;

  auto operator<=>(const SealOrder&) const = default;
};

}  // namespace terrace
