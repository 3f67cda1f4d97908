#include "cdf97.hpp"

#include <cstdlib>

#include "terrace/core/tile_key.hpp"
#include "terrace/core/wide_vectors.hpp"

namespace terrace::inline wavelet {
namespace {

constexpr int kFactorBits = 24;
// Even steps change the odd samples, and odd steps the even ones.
constexpr std::array<std::int32_t, 4> kLiftFactors = {-26'610'918, -888'859, 14'812'790, 7'440'810};

// Lifting leaves out the gains. A band needs 1.1496^(2 * k), and this holds k = -6 to 6.
constexpr auto kBandGains = [] {
  constexpr std::int64_t kSquare = 22'172'605;
  std::array<std::int32_t, 2 * kWaveletLevels + 1> gains{};
  gains[kWaveletLevels] = 1 << kFactorBits;
  for (int k = 1; k <= kWaveletLevels; ++k) {
    gains[kWaveletLevels + k] =
        static_cast<std::int32_t>(gains[kWaveletLevels + k - 1] * kSquare >> kFactorBits);
    gains[kWaveletLevels - k] = static_cast<std::int32_t>(
        (std::int64_t{gains[kWaveletLevels - k + 1]} << kFactorBits) / kSquare);
  }
  return gains;
}();

int gain_power(int level, int orientation) {
  return level - (orientation & 1) - (orientation >> 1);
}

std::int32_t wrapping_sum(std::int32_t a, std::int32_t b) {
  return static_cast<std::int32_t>(static_cast<std::uint32_t>(a) + static_cast<std::uint32_t>(b));
}

std::int32_t times_factor(std::int32_t value, std::int32_t factor) {
  const std::int64_t product = std::int64_t{value} * factor + (1 << (kFactorBits - 1));
  return static_cast<std::int32_t>(static_cast<std::uint64_t>(product) >> kFactorBits);
}

// The value that follows `inner` and `last` past the end of a line.
std::int32_t beyond(std::int32_t last, std::int32_t inner, bool straight) {
  return straight ? static_cast<std::int32_t>(2 * std::int64_t{last} - inner) : last;
}

void copy_with_gain(std::int32_t* to, const std::int32_t* from, int count, int power) {
  const std::int32_t gain = kBandGains[kWaveletLevels + power];
  for (int i = 0; i < count; ++i) to[i] = times_factor(from[i], gain);
}

void lift_run(std::int32_t* __restrict target, const std::int32_t* before,
              const std::int32_t* after, int count, std::int32_t factor) {
  for (int i = 0; i < count; ++i) {
    target[i] = wrapping_sum(target[i], times_factor(wrapping_sum(before[i], after[i]), factor));
  }
}

// Calls lift(step, factor) for each lifting step, in the order that does or undoes the transform.
template <class Lift>
void for_each_lift(bool forward, Lift lift) {
  for (int i = 0; i < 4; ++i) {
    const int step = forward ? i : 3 - i;
    lift(step, forward ? kLiftFactors[step] : -kLiftFactors[step]);
  }
}

// One row, split into its even and odd samples, with room to mirror each at both ends.
class SplitRow {
 public:
  explicit SplitRow(int width) : evens_((width + 1) / 2), odds_(width / 2) {}

  std::int32_t* half(int odd) { return &halves_[odd][1]; }

  void split(const std::int32_t* row) {
    for (int x = 0; x < evens_; ++x) half(0)[x] = row[2 * x];
    for (int x = 0; x < odds_; ++x) half(1)[x] = row[2 * x + 1];
  }

  void merge(std::int32_t* __restrict row) {
    for (int x = 0; x < odds_; ++x) {
      row[2 * x] = half(0)[x];
      row[2 * x + 1] = half(1)[x];
    }
    row[2 * evens_ - 2] = half(0)[evens_ - 1];
  }

  void lift(bool forward, bool straight) {
    if (odds_ == 0) return;
    std::int32_t* even = half(0);
    std::int32_t* odd = half(1);
    for_each_lift(forward, [&](int step, std::int32_t factor) {
      if (step % 2 == 0) {
        even[evens_] = beyond(even[evens_ - 1], even[std::max(evens_ - 2, 0)], straight);
        lift_run(odd, even, even + 1, odds_, factor);
      } else {
        odd[-1] = beyond(odd[0], odd[std::min(odds_ - 1, 1)], straight);
        odd[odds_] = beyond(odd[odds_ - 1], odd[std::max(odds_ - 2, 0)], straight);
        lift_run(even, odd - 1, odd, evens_, factor);
      }
    });
  }

 private:
  int evens_;
  int odds_;
  std::array<std::array<std::int32_t, kTileSide / 2 + 3>, 2> halves_{};
};

void lift_columns(FinePlane& plane, const Subband& size, bool forward, bool straight) {
  if (size.height == 1) return;
  const auto row = [&](int y) { return &plane[y * size.width]; };
  std::array<std::int32_t, kTileSide> outside{};
  const auto neighbour = [&](int y, int way) -> const std::int32_t* {
    const auto inside = [&](int other) { return other >= 0 && other < size.height; };
    if (inside(y + way)) return row(y + way);
    const std::int32_t* last = row(y - way);
    const std::int32_t* inner = inside(y - 3 * way) ? row(y - 3 * way) : last;
    for (int x = 0; x < size.width; ++x) outside[x] = beyond(last[x], inner[x], straight);
    return outside.data();
  };
  for_each_lift(forward, [&](int step, std::int32_t factor) {
    for (int y = 1 - step % 2; y < size.height; y += 2) {
      lift_run(row(y), neighbour(y, -1), neighbour(y, 1), size.width, factor);
    }
  });
}

}  // namespace

int choose_straight_levels(const FinePlane& samples, int width, int height) {
  for (int level = 0; level < kWaveletLevels; ++level) {
    const int gap = 1 << level;
    std::int64_t slopes = 0;
    std::int64_t bends = 0;
    const auto survey = [&](int edge, int inward) {
      const std::int32_t slope = samples[edge + inward] - samples[edge];
      slopes += std::abs(slope);
      bends += std::abs(samples[edge + 2 * inward] - samples[edge + inward] - slope);
    };
    for (int y = 0; y < height && width > 2 * gap; ++y) {
      survey(y * width, gap);
      survey(y * width + width - 1, -gap);
    }
    for (int x = 0; x < width && height > 2 * gap; ++x) {
      survey(x, gap * width);
      survey((height - 1) * width + x, -gap * width);
    }
    if (slopes <= 2 * bends) return level;
  }
  return kWaveletLevels;
}

FinePlane analyse_cdf97(FinePlane samples, const Subbands& bands, int straight_levels) {
  FinePlane coefficients(bands.size());
  for (int level = 1; level <= kWaveletLevels; ++level) {
    const Subband& size = bands.band(level - 1, kLowPass);
    lift_columns(samples, size, true, level <= straight_levels);
    SplitRow row(size.width);
    for (int y = 0; y < size.height; ++y) {
      row.split(&samples[y * size.width]);
      row.lift(true, level <= straight_levels);
      for (int odd = 0; odd < 2; ++odd) {
        const int orientation = y % 2 * 2 + odd;
        const Subband& band = bands.band(level, orientation);
        if (orientation == kLowPass && level < kWaveletLevels) {
          std::copy_n(row.half(0), band.width, &samples[y / 2 * band.width]);
        } else {
          copy_with_gain(&coefficients[band.index(0, y / 2)], row.half(odd), band.width,
                         gain_power(level, orientation));
        }
      }
    }
  }
  return coefficients;
}

const FinePlane& Cdf97Synthesis::surface(const FinePlane& coefficients, const Subbands& bands,
                                         int straight_levels) {
  const Subband& grid = bands.band(0, kLowPass);
  const Subband& half = bands.band(1, kLowPass);
  // Levels take turns at the two planes, and an even number of them ends in the large one.
  static_assert(kWaveletLevels % 2 == 0);
  low_.resize(static_cast<std::size_t>(half.width) * half.height);
  whole_.resize(static_cast<std::size_t>(grid.width) * grid.height);
  with_wide_vectors([&] {
    for (int level = kWaveletLevels; level >= 1; --level) {
      low_.swap(whole_);
      const Subband& size = bands.band(level - 1, kLowPass);
      SplitRow row(size.width);
      for (int y = 0; y < size.height; ++y) {
        for (int odd = 0; odd < 2; ++odd) {
          const int orientation = y % 2 * 2 + odd;
          const Subband& band = bands.band(level, orientation);
          if (orientation == kLowPass && level < kWaveletLevels) {
            std::copy_n(&low_[y / 2 * band.width], band.width, row.half(0));
          } else {
            copy_with_gain(row.half(odd), &coefficients[band.index(0, y / 2)], band.width,
                           -gain_power(level, orientation));
          }
        }
        row.lift(false, level <= straight_levels);
        row.merge(&whole_[y * size.width]);
      }
      lift_columns(whole_, size, false, level <= straight_levels);
    }
  });
  return whole_;
}

}  // namespace terrace::inline wavelet
