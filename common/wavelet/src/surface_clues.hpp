#pragma once

#include <cstdlib>

#include "row_window.hpp"
#include "terrace/wavelet/grid_samples.hpp"
#include "terrace/wavelet/height_scale.hpp"

namespace terrace::inline wavelet {

// Measures fine units in sixteenths of a seal's bin.
class BinRuler {
 public:
  // A bin of 16 or more keeps every result within the size of its argument.
  explicit BinRuler(std::int32_t fine_bin) : per_bin_((1 << 30) / fine_bin) {}

  std::int32_t operator()(std::int32_t fine) const {
    const std::int64_t product = std::int64_t{fine} * per_bin_;
    return static_cast<std::int32_t>(static_cast<std::uint64_t>(product) >> 26);
  }

 private:
  std::int32_t per_bin_;
};

// What the surface under a seal says about each sample of a row. Unlike the seal's own results it
// is known on all sides, so a whole row is worked out at once.
class SurfaceClues {
 public:
  using Row = std::array<std::int32_t, kTileSide>;

  SurfaceClues(const FinePlane& surface, const GridShape& shape, const HeightScale& scale,
               BinRuler in_bins)
      : plane_(surface),
        width_(shape.width),
        height_(shape.height),
        scale_(scale),
        in_bins_(in_bins) {
    for (int i = 0; i < kLead; ++i) scroll();
  }

  void next_row() {
    scroll();
    constexpr int kDown = kRowStride;
    const BinRuler in_bins = in_bins_;
    for (int x = 0, width = width_; x < width; ++x) {
      const std::int32_t* s = surface_.at(x);
      const std::int32_t* b = bends_.at(x);
      const std::int32_t falling = s[-kDown - 1] + s[kDown + 1];
      const std::int32_t rising = s[-kDown + 1] + s[kDown - 1];
      bend_x[x] = s[-1] + s[1] - 2 * s[0];
      bend_y[x] = s[-kDown] + s[kDown] - 2 * s[0];
      twist[x] = (falling - rising) >> 1;
      ripple[x] = falling + rising - 4 * s[0] - 2 * (bend_x[x] + bend_y[x]);
      bent_here[x] = in_bins(4 * b[0]);
      bent_near[x] = in_bins(b[-1] + b[1] + b[-kDown] + b[kDown]);
      bent_far[x] = in_bins(corner_sum(b, 1) + corner_sum(b, 2));
      slope[x] = in_bins(std::abs(s[1] - s[-1]) + std::abs(s[kDown] - s[-kDown]));
    }
  }

  // The clamped surface, whose eight neighbours may be read.
  [[nodiscard]] const std::int32_t* surface_at(int x) const { return surface_.at(x); }

  // Differences, in fine units.
  Row bend_x{}, bend_y{}, twist{}, ripple{};
  // Sizes, in sixteenths of a bin.
  Row bent_here{}, bent_near{}, bent_far{}, slope{};

 private:
  static constexpr int kLead = 3;

  static std::int32_t corner_sum(const std::int32_t* at, int reach) {
    const int down = reach * kRowStride;
    return at[-down - reach] + at[-down + reach] + at[down - reach] + at[down + reach];
  }

  // Reads the row that is kLead ahead, and continues the surface straight past its edges.
  void scroll() {
    surface_.scroll();
    bends_.scroll();
    const int y = rows_read_++;
    const int width = width_;
    std::int32_t* lead = surface_.row(kLead);
    const auto continue_rows = [&](int outside, int way) {
      const std::int32_t* last = surface_.row(outside + way);
      const std::int32_t* inner = height_ > 1 ? surface_.row(outside + 2 * way) : last;
      for (int x = -1; x <= width; ++x) surface_.row(outside)[x] = 2 * last[x] - inner[x];
    };
    if (y < height_) {
      const HeightScale scale = scale_;
      const std::int32_t* from = &plane_[y * width];
      for (int x = 0; x < width; ++x) lead[x] = scale.clamp_fine(from[x]);
      lead[-1] = 2 * lead[0] - lead[std::min(width - 1, 1)];
      lead[width] = 2 * lead[width - 1] - lead[std::max(width - 2, 0)];
    }
    if (y == 1) continue_rows(kLead - 2, 1);
    if (y == height_) continue_rows(kLead, -1);
    if (y < 1 || y > height_) return;
    const std::int32_t* s = surface_.row(kLead - 1);
    std::int32_t* bend = bends_.row(kLead - 1);
    for (int x = 0; x < width; ++x) {
      bend[x] = std::abs(s[x - 1] + s[x + 1] - 2 * s[x]) +
                std::abs(s[x - kRowStride] + s[x + kRowStride] - 2 * s[x]);
    }
  }

  const FinePlane& plane_;
  int width_;
  int height_;
  HeightScale scale_;
  BinRuler in_bins_;
  int rows_read_ = 0;
  RowWindow<1, kLead> surface_;
  RowWindow<kLead - 1, kLead - 1> bends_;
};

}  // namespace terrace::inline wavelet
