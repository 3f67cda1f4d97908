#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "terrace/core/units.hpp"

namespace terrace::inline wavelet {

// A rectangle of 1 to kTileSide samples each way. Samples that are not wanted carry no bound.
struct GridShape {
  int width = 0;
  int height = 0;
  std::vector<std::uint8_t> wanted;  // row-major; empty if all are

  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(width) * height; }
  [[nodiscard]] bool wants(std::size_t index) const { return wanted.empty() || wanted[index] != 0; }
  [[nodiscard]] std::size_t wanted_count() const {
    return size() - static_cast<std::size_t>(std::ranges::count(wanted, 0));
  }
};

struct GridSamples {
  GridShape shape;
  std::vector<Ticks> heights;  // row-major; those that are not wanted are ignored
};

// These throw Fault::kBadRequest for sizes that are out of range or disagree, and for a wanted
// height beyond limits::kMaxHeight.
void check_grid(const GridShape& shape);
void check_grid(const GridSamples& samples);

}  // namespace terrace::inline wavelet
