#pragma once

#include "planning.hpp"

namespace terrace::inline query {

// A SPIHT stream's pick and those of its stacked seals, as the codec takes them.
class PickedStack {
 public:
  explicit PickedStack(std::span<const Pick> picks) {
    for (const Pick& pick : picks) parts_.push_back(pick.target());
  }
  [[nodiscard]] SealedView view() const { return {parts_.front(), std::span(parts_).subspan(1)}; }

 private:
  std::vector<ByteView> parts_;
};

// `fresh`, or the streams that a subscriber has of that footprint with a patch for the blocks that
// have changed. A patch keeps the tile within `tolerance`, or without one within its bound so far.
// `joined` is as in the plan.
Picks patched_if_cheaper(const Planning& planning, const Piece& piece, Picks fresh,
                         std::optional<Ticks> tolerance, bool joined);

}  // namespace terrace::inline query
