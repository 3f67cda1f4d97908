#pragma once

// The ladder of tolerances: 0, then 1, 2, 2.5 and 5 times each power of ten, in whole ticks.
//
// A vertex's rung is the lowest whose tolerance covers its saturated error. The mesh at rung r has
// the vertices above r. So a vertex on rung 0 is never needed, and a pinned one always is.

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "terrace/core/limits.hpp"
#include "terrace/core/mesh_settings.hpp"
#include "terrace/core/units.hpp"

namespace terrace {

using Rung = std::uint8_t;
inline constexpr Rung kHighestRung = 38;
inline constexpr Rung kPinnedRung = kHighestRung + 1;

inline constexpr auto kLadder = [] {
  std::array<Ticks, kHighestRung + 1> ladder{};
  constexpr std::array<std::int64_t, 4> kTenths{10, 20, 25, 50};
  std::int64_t power = 1;
  for (int rung = 1; rung <= kHighestRung; ++rung) {
    ladder[rung] = static_cast<Ticks>(kTenths[(rung - 1) % 4] * power / 10);
    if (rung % 4 == 0) power *= 10;
  }
  return ladder;
}();
static_assert(kLadder.back() == limits::kMaxError);

// The rungs around the errors of one bit width. No more than two tolerances lie among those.
struct LadderOctave {
  int lowest = 0;
  std::array<Ticks, 2> tolerances{};
};
inline constexpr auto kLadderOctaves = [] {
  std::array<LadderOctave, 33> octaves{};
  const auto at = [](int rung) { return rung < kHighestRung ? kLadder[rung] : INT32_MAX; };
  for (int width = 0, rung = 0; width < 32; ++width) {
    while (at(rung) < std::int64_t{1} << width >> 1) ++rung;
    octaves[width] = {rung, {at(rung), at(rung + 1)}};
  }
  return octaves;
}();

// The rung of a vertex with this error.
constexpr Rung rung_covering(Ticks error) {
  const auto& [lowest, tolerances] = kLadderOctaves[std::bit_width(static_cast<unsigned>(error))];
  return static_cast<Rung>(lowest + int{error > tolerances[0]} + int{error > tolerances[1]});
}

// The coarsest mesh that keeps this tolerance.
constexpr Rung rung_within(Ticks tolerance) {
  return static_cast<Rung>(std::ranges::upper_bound(kLadder, tolerance) - kLadder.begin() - 1);
}

// Kept topography lies on the rungs from this one, 20 km, up. No tolerance leaves them out, but a
// budget can.
inline constexpr Rung kFirstKeptRung = 34;

// The coarsest mesh that keeps this tolerance and the dataset's topography.
inline Rung rung_within(Ticks tolerance, const MeshSettings& settings) {
  const Rung rung = rung_within(tolerance);
  return settings.kept_prominence ? std::min<Rung>(rung, kFirstKeptRung - 1) : rung;
}

// For each rung, a bound on the error of a tile's mesh at that rung.
using RungErrors = std::array<Ticks, kHighestRung + 1>;

}  // namespace terrace
