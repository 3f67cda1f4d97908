#include "terrace/products/slopes.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace terrace::inline products {
namespace {

constexpr double kDegreesPerRadian = 180 / std::numbers::pi;
double value_of(const SlopeSample& sample, Quantity quantity) {
  const auto [east, north] = sample.slope;
  if (quantity == Quantity::kHillshade)
    return std::isnan(sample.metres) ? kVoidHeight : hillshade_of(sample.slope);
  if (!sample.whole) return kVoidHeight;
  if (quantity == Quantity::kSlope) return degrees_of(std::hypot(east, north));
  return east == 0 && north == 0
             ? kVoidHeight
             : std::fmod(std::atan2(-east, -north) * kDegreesPerRadian + 360, 360);
}

}  // namespace

double hillshade_of(GroundSlope slope) {
  const double light =
      (std::sqrt(0.5) + (slope.east - slope.north) / 2) / std::hypot(1.0, slope.east, slope.north);
  return std::round(1 + 254 * std::max(light, 0.0));
}

HeightField derived_from(HeightField heights, Quantity quantity) {
  if (quantity == Quantity::kHeight) return heights;
  HeightField derived = heights;
  derived.read = [heights = std::move(heights), quantity](const Window& part,
                                                          std::span<double> values) {
    std::ranges::transform(slopes_in(heights, part), values.begin(),
                           [&](const SlopeSample& sample) { return value_of(sample, quantity); });
  };
  return derived;
}

}  // namespace terrace::inline products
