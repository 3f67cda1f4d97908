#include "terrace/wavelet/roughness.hpp"

#include <cmath>

#include "cdf97.hpp"
#include "smooth_fill.hpp"
#include "stream_layout.hpp"

namespace terrace {
namespace {

constexpr int kRoughnessLevels = 3;
// The paper's bit rates for flat and for mountainous ground, and the roughness given the latter.
constexpr double kFlatBitRate = 0.3;
constexpr double kMountainBitRate = 1.1;
constexpr double kMountainRoughness = 5;

std::size_t wanted_count(const GridShape& shape) {
  return shape.size() - static_cast<std::size_t>(std::ranges::count(shape.wanted, 0));
}

}  // namespace

double roughness(const GridSamples& samples) {
  const HeightScale scale = HeightScale::of(samples);
  if (scale.span() == 0) return 0;
  const GridShape& shape = samples.shape;
  const Subbands bands(shape.width, shape.height);
  const FinePlane coefficients =
      analyse_cdf97(smoothly_filled(scale.steps_of(samples), shape, scale), bands);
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
                   static_cast<double>(kRoughnessLevels * wanted_count(shape)))
      .value;
}

std::size_t auto_length(const GridSamples& samples, int level) {
  const double seen = std::min(std::ldexp(roughness(samples), -level) / kMountainRoughness, 2.0);
  const double bit_rate = std::max(kFlatBitRate, kMountainBitRate * seen);
  const double bits = bit_rate * static_cast<double>(wanted_count(samples.shape));
  return kMaxHeadBytes + static_cast<std::size_t>(bits / 8);
}

}  // namespace terrace
