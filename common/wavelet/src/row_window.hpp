#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "terrace/core/tile_key.hpp"

namespace terrace::inline wavelet {

inline constexpr int kRowMargin = 3;
// From a sample of a RowWindow to the one below it.
inline constexpr int kRowStride = kTileSide + 2 * kRowMargin + 1;

// The few rows of a plane that a raster scan needs, with margins: they stay in the nearest cache.
template <int Above, int Below>
class RowWindow {
 public:
  // The first sample of the current row, or of one `down` from it.
  std::int32_t* row(int down = 0) { return &values_[(Above + down) * kRowStride + kRowMargin]; }
  [[nodiscard]] const std::int32_t* at(int x) const {
    return &values_[Above * kRowStride + kRowMargin + x];
  }

  // Moves down a row. The new last row starts as zeros.
  void scroll() {
    std::fill(std::copy(values_.begin() + kRowStride, values_.end(), values_.begin()),
              values_.end(), 0);
  }

  // Moves down a row, and repeats the ends of the old one into the margins that the new one reads.
  void scroll_and_extend(int width) {
    std::fill_n(row() + width, kRowMargin, row()[width - 1]);
    scroll();
    std::fill_n(row() - kRowMargin, kRowMargin, row(-1)[0]);
  }

 private:
  std::array<std::int32_t, std::size_t{Above + 1 + Below} * kRowStride> values_{};
};

}  // namespace terrace::inline wavelet
