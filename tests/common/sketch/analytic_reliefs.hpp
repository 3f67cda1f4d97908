#pragma once

#include <cmath>

#include "terrace/sketch/relief.hpp"
#include "terrace/testing/synthetic_terrain.hpp"

namespace terrace::testing {

// `metres(x, y)` gives NaN for a void.
template <class Formula>
Relief relief_from(int width, int height, Formula metres) {
  Relief relief{width, height};
  for (int node = 0; node < relief.size(); ++node) {
    const double value = metres(node % width, node / width);
    relief.valid.push_back(std::isnan(value) ? 0 : 1);
    relief.heights.push_back(
        std::isnan(value) ? INT32_MIN : static_cast<Ticks>(std::lround(value * kTicksPerMetre)));
  }
  return relief;
}

// These are 65 nodes square, around (32, 32).
inline constexpr int kMiddleNode = 32 * 65 + 32;

inline double radius_at(double x, double y) {
  return std::sqrt((x - 32) * (x - 32) + (y - 32) * (y - 32));
}

inline Relief cone() {
  return relief_from(65, 65,
                     [](int x, int y) { return std::max(0.0, 300 - 10 * radius_at(x, y)); });
}

// Its ridge runs along row 32, and its ravines down column 32.
inline Relief saddle() {
  return relief_from(65, 65,
                     [](int x, int y) { return 7 * std::abs(x - 32) - 5 * std::abs(y - 32); });
}

// A level rim at 150 m, around a crater whose floor is at 50 m.
inline Relief volcano() {
  return relief_from(65, 65, [](int x, int y) {
    return std::clamp(170 - 10 * std::abs(radius_at(x, y) - 12), 0.0, 150.0);
  });
}

// Square steps of 20 m, up to 60 m.
inline Relief terraces() {
  return relief_from(65, 65, [](int x, int y) {
    return 20 * std::max(0, 3 - std::max(std::abs(x - 32), std::abs(y - 32)) / 9);
  });
}

inline Relief flat() {
  return relief_from(65, 65, [](int, int) { return 12; });
}

// In whole steps, so that it has plateaus; with scattered voids.
inline Relief rough_relief(std::uint64_t seed, int side, int steps) {
  return relief_from(side, side, [&](int x, int y) {
    return noise_at(seed + 99, {x, y}) < 0.03 ? NAN : std::floor(steps * noise_at(seed, {x, y}));
  });
}

}  // namespace terrace::testing
