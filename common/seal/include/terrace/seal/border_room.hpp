#pragma once

// How far a client may move the samples near a tile's border, to join it to its neighbour.

#include <algorithm>
#include <cstdint>

#include "terrace/core/sides.hpp"
#include "terrace/core/units.hpp"

namespace terrace::inline sealing {

inline constexpr int kJoinDepth = 16;  // in samples

struct JoinRoom {
  Sides sides = 0;
  std::int32_t steps = 0;  // on the border itself
  Step step;

  [[nodiscard]] Ticks ticks() const { return steps * step.ticks(); }
  bool operator==(const JoinRoom&) const = default;
};

// The room on the border itself, out of an error or a tolerance in steps.
constexpr std::int32_t border_room(std::int32_t error) {
  return error / 3;
}

// What is left of a move on the border at `depth` samples from it. It is odd and never falls as
// `move` rises, so a move within the room stays within it at every depth.
constexpr std::int32_t tapered(std::int32_t move, int depth) {
  const std::int64_t left = std::max(kJoinDepth - depth, 0);
  const std::int64_t size = ((move < 0 ? -move : move) * left * left + 128) >> 8;
  return static_cast<std::int32_t>(move < 0 ? -size : size);
}

// From a sample of a grid to the nearest of `sides`, and at most kJoinDepth.
constexpr int depth_from(Sides sides, int x, int y, int width, int height) {
  return std::min({(sides & kWestSide) != 0 ? x : kJoinDepth,
                   (sides & kEastSide) != 0 ? width - 1 - x : kJoinDepth,
                   (sides & kNorthSide) != 0 ? y : kJoinDepth,
                   (sides & kSouthSide) != 0 ? height - 1 - y : kJoinDepth, kJoinDepth});
}

}  // namespace terrace::inline sealing
