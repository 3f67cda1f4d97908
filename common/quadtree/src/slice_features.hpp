#pragma once

// What the mesh stream's models look at, and where each feature's weights lie in them.
// docs/formats/mesh-stream.md defines the columns.

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstdlib>

#include "terrace/core/tile_key.hpp"
#include "terrace/entropy/additive_model.hpp"

namespace terrace {
namespace slice_features {

// Even depths are centres of squares and odd ones middles of edges.
inline constexpr int kDepths = 2 * kTileShift;

// Each has a model of its own.
inline constexpr int kSizeClasses = 4;

inline constexpr int kRatios = 16;
inline constexpr int kRungKinds = 10;
inline constexpr int kLeanings = 13;

// Whether a candidate is in the slice.
inline constexpr int kSplitByAge = 0;
inline constexpr int kSplitBySiblings = kSplitByAge + 4 * 6;
inline constexpr int kSplitByActivity = kSplitBySiblings + 2 * 15;
inline constexpr int kSplitByBend = kSplitByActivity + kRatios;
inline constexpr int kSplitByRung = kSplitByBend + kRatios;
// Whether its residual is on a given rung.
inline constexpr int kRungByDrop = kSplitByRung + 4 * kRungKinds;
inline constexpr int kRungByActivity = kRungByDrop + 4 * 6;
inline constexpr int kRungByBend = kRungByActivity + 2 * kRatios;
inline constexpr int kRungByKind = kRungByBend + kRatios;
// Whether it is in the upper half of that rung's range.
inline constexpr int kHalfByActivity = kRungByKind + 4 * kRungKinds;
inline constexpr int kHalfByCount = kHalfByActivity + kRatios;
// Whether it is negative, by each of four hints.
inline constexpr int kSignByHints = kHalfByCount + 2 * 6;

inline constexpr int kWeights = kSignByHints + 4 * kLeanings;

// More than any magnitude has.
inline constexpr int kHalfOctaves = 68;

// Twice the base-2 logarithm, to about the nearest whole number; 0 for 0. That is the exponent and
// the first fractional bit of a double, which holds any magnitude exactly.
constexpr std::int64_t half_octaves(std::int64_t magnitude) {
  return (std::bit_cast<std::int64_t>(static_cast<double>(2 * magnitude + 1)) >> 51) - 2046;
}

// The same up to kMostHint, in a form that vectorises.
inline constexpr std::int32_t kMostHint = (1 << 23) - 1;
constexpr std::int32_t hint_octaves(std::int32_t magnitude) {
  return (std::bit_cast<std::int32_t>(static_cast<float>(2 * magnitude + 1)) >> 22) - 254;
}

// How strongly a hint points to either sign, from 0 to 12, for a residual of so many half-octaves.
inline std::int32_t leaning(std::int32_t hint, std::int32_t octaves) {
  const int strength = std::clamp((hint_octaves(std::abs(hint)) - octaves + 8) >> 1, 1, 6);
  return 6 + (hint > 0 ? strength : 0) - (hint < 0 ? strength : 0);
}

inline constexpr auto kRatioColumns = [] {
  std::array<std::uint8_t, 2 * kHalfOctaves> columns{};
  for (int i = 0; i < std::ssize(columns); ++i)
    columns[i] = static_cast<std::uint8_t>(std::clamp(i - kHalfOctaves + 8, 0, kRatios - 1));
  return columns;
}();

// The columns of magnitudes, by their half-octaves, as shares of `whole`.
constexpr const std::uint8_t* ratios_to(std::int64_t whole) {
  return &kRatioColumns[kHalfOctaves - half_octaves(whole)];
}

}  // namespace slice_features

using SliceModel = AdditiveModel<slice_features::kWeights>;

}  // namespace terrace
