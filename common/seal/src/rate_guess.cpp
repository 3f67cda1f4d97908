#include "rate_guess.hpp"

#include <bit>
#include <cstdlib>

namespace terrace::inline sealing {
namespace {

// About 2^bits times log2(value), for a value of at least 1.
int scaled_log(std::uint64_t value, int bits) {
  const int top = static_cast<int>(std::bit_width(value)) - 1;
  return (top << bits) + static_cast<int>((value << bits >> top) % (1U << bits));
}

}  // namespace

RateGuess::RateGuess(const ScaledGrid& grid) {
  const GridShape& shape = grid.shape();
  // Each lattice has three quarters of the samples that the finer ones leave.
  double share = 0.75;
  for (int gap = 1; gap <= 16; gap *= 2, share /= 4) {
    std::array<int, std::tuple_size_v<decltype(shares_)>> tally{};
    int seen = 0;
    const int stride = gap == 1 ? 3 : 5;
    for (int y = gap; y + gap < shape.height; y += stride) {
      for (int x = gap; x + gap < shape.width; x += stride) {
        const int at = y * shape.width + x;
        std::int64_t bend = 0;
        bool wanted = shape.wants(at);
        for (const int other :
             {at - gap, at + gap, at - gap * shape.width, at + gap * shape.width}) {
          bend += grid.steps()[other] - grid.steps()[at];
          wanted = wanted && shape.wants(other);
        }
        if (!wanted) continue;
        ++tally[scaled_log(std::abs(bend) + 1, 1)];
        ++seen;
      }
    }
    for (std::size_t i = 0; seen > 0 && i < tally.size(); ++i)
      shares_[i] += share * tally[i] / seen;
  }
}

int RateGuess::at(std::int32_t tolerance) const {
  double bits = 0;
  for (std::size_t i = 0; i < shares_.size(); ++i) {
    const double bend = static_cast<double>((2 + i % 2) << i / 2) * 0.55 - 1;
    const double bins = std::min(bend / (2.0 * tolerance + 1) * 1.4, 1e6);
    // Half of log2(1 + bins^2).
    const auto square = static_cast<std::uint64_t>(256 * (1 + bins * bins));
    bits += shares_[i] * (scaled_log(square, 8) - 8 * 256) / 512;
  }
  return static_cast<int>(100 * bits);
}

}  // namespace terrace::inline sealing
