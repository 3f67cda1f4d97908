#pragma once

#include <compare>
#include <cstdint>
#include <vector>

#include "terrace/core/place.hpp"
#include "terrace/core/window.hpp"

namespace terrace {

// A block is a quadtree node of 8 x 8 samples: the grain of corridors and footprints.
inline constexpr int kBlockShift = 3;
inline constexpr int kBlockSide = 1 << kBlockShift;

// Blocks x0 <= x < x1 of block row y. Block (x, y) starts at sample (8x, 8y).
struct BlockRun {
  std::int64_t y = 0;
  std::int64_t x0 = 0;
  std::int64_t x1 = 0;
  auto operator<=>(const BlockRun&) const = default;
};

enum class Overlap : std::uint8_t { kNone, kPart, kAll };

// A set of samples on a dataset's grid.
struct Region {
  Window window;
  // Where a box runs off the last column of a dataset that circles the Earth, the samples that
  // carry on from its first column: the same rows, to be shown right of `window`. Else empty.
  Window wrapped;
  // If there are any, only samples in these blocks belong. Sorted, and never touching in a row.
  std::vector<BlockRun> runs;

  bool operator==(const Region&) const = default;
  [[nodiscard]] bool contains(SamplePos sample) const;
  [[nodiscard]] Overlap overlap(const Window& other) const;
  // Windows that together hold exactly the region's samples within `bounds`.
  [[nodiscard]] std::vector<Window> parts_within(const Window& bounds) const;
  // Less the last row and column of a rectangle. A tile's mesh includes its far border, so the
  // meshes of the tiles that own these samples cover the whole region.
  [[nodiscard]] Region cells() const;
  // The rectangle that an output shows: `window`, widened by `wrapped`.
  [[nodiscard]] Window frame() const;
};

// Sorts runs and joins those that touch.
std::vector<BlockRun> merge_runs(std::vector<BlockRun> runs);

// The part of `box` inside `extent`. Throws if there is none.
Region region_of(const SampleBox& box, const Window& extent);

}  // namespace terrace
