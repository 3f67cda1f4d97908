#pragma once

#include <array>
#include <cstdint>

namespace terrace::inline wavelet {

inline constexpr int kWaveletLevels = 6;

// Which ways a band is high-pass: bit 0 for x, bit 1 for y.
enum Orientation : std::uint8_t { kLowPass = 0, kHighX = 1, kHighY = 2, kHighBoth = 3 };

// A coefficient's place in the trees. Level 1 is the finest.
struct TreeNode {
  std::uint8_t level = 0;
  std::uint8_t orientation = kLowPass;
  std::uint8_t x = 0;
  std::uint8_t y = 0;

  [[nodiscard]] TreeNode child(int quadrant) const {
    return {static_cast<std::uint8_t>(level - 1), orientation,
            static_cast<std::uint8_t>(2 * x + (quadrant & 1)),
            static_cast<std::uint8_t>(2 * y + (quadrant >> 1))};
  }
};

struct Subband {
  int width = 0;
  int height = 0;
  int origin = 0;
  int stride = 0;

  [[nodiscard]] int index(int x, int y) const { return origin + y * stride + x; }
};

// Where each band lies in one array. Bands are padded with zeros to whole trees and a margin, so
// that neighbours, parents and children can be read without a check.
class Subbands {
 public:
  Subbands(int width, int height) {
    constexpr int kMargin = 2;
    const int roots_x = ((width - 1) >> kWaveletLevels) + 1;
    const int roots_y = ((height - 1) >> kWaveletLevels) + 1;
    bands_[0][kLowPass] = {width, height};
    for (int level = 1; level <= kWaveletLevels; ++level) {
      const Subband& whole = bands_[level - 1][kLowPass];
      const int stride = (roots_x << (kWaveletLevels - level)) + 2 * kMargin;
      const int rows = (roots_y << (kWaveletLevels - level)) + 2 * kMargin;
      for (int orientation = kLowPass; orientation <= kHighBoth; ++orientation) {
        bands_[level][orientation] = {(whole.width + 1 - (orientation & 1)) / 2,
                                      (whole.height + 1 - (orientation >> 1)) / 2,
                                      size_ + kMargin * stride + kMargin, stride};
        if (orientation != kLowPass || level == kWaveletLevels) size_ += stride * rows;
      }
    }
  }

  [[nodiscard]] int size() const { return size_; }
  // Only the last level's low-pass band is stored; the others give sizes. Level 0 is the grid.
  [[nodiscard]] const Subband& band(int level, int orientation) const {
    return bands_[level][orientation];
  }
  [[nodiscard]] const Subband& band(TreeNode node) const {
    return bands_[node.level][node.orientation];
  }
  [[nodiscard]] int index(TreeNode node) const { return band(node).index(node.x, node.y); }

  // Whether the node is a coefficient, rather than padding.
  [[nodiscard]] bool holds(TreeNode node) const {
    return node.x < band(node).width && node.y < band(node).height;
  }
  // Whether a coefficient lies `depth` or more generations under the node.
  [[nodiscard]] bool holds_below(TreeNode node, int depth) const {
    for (; depth < node.level && node.orientation != kLowPass; ++depth) {
      const Subband& below = band(node.level - depth, node.orientation);
      if (node.x << depth < below.width && node.y << depth < below.height) return true;
    }
    return false;
  }

 private:
  std::array<std::array<Subband, 4>, kWaveletLevels + 1> bands_{};
  int size_ = 0;
};

}  // namespace terrace::inline wavelet
