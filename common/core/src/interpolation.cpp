#include "terrace/core/interpolation.hpp"

#include <array>
#include <cmath>

#include "terrace/core/parsing.hpp"

namespace terrace {
namespace {

// Catmull-Rom, as GDAL's "cubic", for the samples at -1, 0, 1 and 2.
std::array<double, 4> cubic_weights(double t) {
  return {((2 - t) * t - 1) * t / 2, ((3 * t - 5) * t * t + 2) / 2, ((4 - 3 * t) * t + 1) * t / 2,
          (t - 1) * t * t / 2};
}

}  // namespace

Interpolation parse_interpolation(std::string_view text) {
  return static_cast<Interpolation>(parse_choice(text, {"nearest", "bilinear", "cubic"}));
}

SamplePos nearest_sample(GridPoint point) {
  return {std::llrint(std::floor(point.x + 0.5)), std::llrint(std::floor(point.y + 0.5))};
}

double interpolate(Interpolation method, GridPoint point,
                   const std::function<double(SamplePos)>& sample) {
  const double nearest = sample(nearest_sample(point));
  if (method == Interpolation::kNearest || std::isnan(nearest)) return nearest;
  const SamplePos first{std::llrint(std::floor(point.x)), std::llrint(std::floor(point.y))};
  const double u = point.x - static_cast<double>(first.x);
  const double v = point.y - static_cast<double>(first.y);
  // Summing differences from the nearest sample keeps flat ground exactly flat.
  const auto rise = [&](int dx, int dy) { return sample({first.x + dx, first.y + dy}) - nearest; };
  if (method == Interpolation::kCubic) {
    const std::array across = cubic_weights(u);
    const std::array down = cubic_weights(v);
    double sum = 0;
    for (int i = 0; i < 16; ++i) sum += across[i % 4] * down[i / 4] * rise(i % 4 - 1, i / 4 - 1);
    if (!std::isnan(sum)) return nearest + sum;
  }
  double sum = 0;
  double weights = 0;
  for (int i = 0; i < 4; ++i) {
    const double corner = rise(i % 2, i / 2);
    if (std::isnan(corner)) continue;
    const double weight = (i % 2 == 0 ? 1 - u : u) * (i / 2 == 0 ? 1 - v : v);
    sum += weight * corner;
    weights += weight;
  }
  return nearest + sum / weights;
}

}  // namespace terrace
