#include "terrace/wavelet/roughness.hpp"

#include <cmath>

#include "cdf97.hpp"
#include "smooth_fill.hpp"
#include "terrace/wavelet/stream_layout.hpp"

namespace terrace::inline wavelet {
namespace {

constexpr int kRoughnessLevels = 3;
// The paper's bit rates for flat and for mountainous ground, and the roughness given the latter.
constexpr double kFlatBitRate = 0.3;
constexpr double kMountainBitRate = 1.1;
constexpr double kMountainRoughness = 7;

}  // namespace

double roughness(const GridSamples& samples) {
  const ScaledGrid grid(samples);
  const HeightScale& scale = grid.scale();
  if (scale.span() == 0) return 0;
  const GridShape& shape = samples.shape;
  const Subbands bands(shape.width, shape.height);
  const FinePlane coefficients = analyse_cdf97(smoothly_filled(grid), bands, kRoughnessLevels);
  // A band of level j has a 4^j-th as many coefficients as there are samples.
  std::int64_t weighted = 0;
  for (int level = 1; level <= kRoughnessLevels; ++level) {
    for (int orientation = kHighX; orientation <= kHighBoth; ++orientation) {
      const Subband& band = bands.band(level, orientation);
      for (int y = 0; y < band.height; ++y) {
        for (int x = 0; x < band.width; ++x) {
          weighted += std::abs(std::int64_t{coefficients[band.index(x, y)]}) << level;
        }
      }
    }
  }
  const double ticks_per_unit =
      static_cast<double>(scale.span()) * scale.step().ticks() / scale.fine_size(scale.span());
  return to_metres(static_cast<double>(weighted) * ticks_per_unit /
                   static_cast<double>(kRoughnessLevels * shape.wanted_count()))
      .value;
}

std::size_t auto_length(const GridSamples& samples, int level) {
  const double seen = std::ldexp(roughness(samples), -level) / kMountainRoughness;
  const double bit_rate =
      std::min<double>(kFlatBitRate + (kMountainBitRate - kFlatBitRate) * seen, kUsefulBitRate);
  const double bits = bit_rate * static_cast<double>(samples.shape.wanted_count());
  return kMaxHeadBytes + static_cast<std::size_t>(bits / 8);
}

}  // namespace terrace::inline wavelet
