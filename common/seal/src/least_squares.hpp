#pragma once

// Small regressions for an encoder. Sums run in a fixed order, so every processor finds the same.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>

#include "terrace/entropy/lanes.hpp"

namespace terrace::inline sealing {

// The normal equations of `Size` inputs.
template <int Size>
class Regression {
 public:
  // Eight observations: the inputs and then the target, each already times the root of its weight.
  using Block = std::array<FloatLanes, Size + 1>;

  void add(std::span<const Block> blocks) {
    for (int i = 0; i <= Size; ++i) {
      // Four columns at once keep four sums under way.
      for (int j = 0; j <= i; j += 4) {
        std::array<FloatLanes, 4> sums{};
        const std::array<int, 4> columns = {j, std::min(j + 1, i), std::min(j + 2, i),
                                            std::min(j + 3, i)};
        for (const Block& block : blocks) {
#pragma GCC unroll 4
          for (int k = 0; k < 4; ++k) sums[k] += block[i] * block[columns[k]];
        }
        for (int k = 0; k < 4 && j + k <= i; ++k) lanes_[i][j + k] += sums[k];
      }
    }
  }

  // Row and column `Size` are the target's.
  using Matrix = std::array<std::array<double, Size + 1>, Size + 1>;
  [[nodiscard]] Matrix products() const {
    Matrix matrix{};
    for (int i = 0; i <= Size; ++i) {
      for (int j = 0; j <= i; ++j) {
        for (int lane = 0; lane < kLanes; ++lane) matrix[i][j] += lanes_[i][j][lane];
        matrix[j][i] = matrix[i][j];
      }
    }
    return matrix;
  }

 private:
  std::array<Block, Size + 1> lanes_{};
};

// Whole numbers x that make |Ax - b|^2 + price(i, x[i]) small, where `products` is of A and b.
// Each is rounded in turn, and those not yet rounded make up for it (Babai's nearest plane).
template <int Size, class Price>
std::array<int, Size> nearest_whole_solution(typename Regression<Size>::Matrix products, int most,
                                             Price price) {
  for (int i = 0; i < Size; ++i) {
    // Inputs that repeat each other leave a pivot of rounding noise.
    products[i][i] = products[i][i] * (1 + 1e-5) + 1e-3;
  }
  for (int i = 0; i < Size; ++i) {
    products[i][i] = std::max(products[i][i], 1e-3);
    for (int row = i + 1; row < Size; ++row) {
      const double factor = products[i][row] / products[i][i];
      for (int j = row; j <= Size; ++j) products[row][j] -= factor * products[i][j];
    }
  }
  std::array<int, Size> solution{};
  for (int i = Size; i-- > 0;) {
    double rest = products[i][Size];
    for (int j = i + 1; j < Size; ++j) rest -= products[i][j] * solution[j];
    const double ideal = rest / products[i][i];
    if (!(std::abs(ideal) < most)) continue;
    const auto cost = [&](int value) {
      return products[i][i] * (value - ideal) * (value - ideal) + price(value);
    };
    const auto nearest = static_cast<int>(std::lround(ideal));
    // Smaller changes are cheaper to send, in steps at each power of two.
    for (int cap = 2;; cap = 2 * cap + 2) {
      const int tried = std::clamp(nearest, -cap, cap);
      if (cost(tried) < cost(solution[i])) solution[i] = tried;
      if (tried == nearest) break;
    }
  }
  return solution;
}

}  // namespace terrace::inline sealing
