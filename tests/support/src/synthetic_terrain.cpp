#include "terrace/testing/synthetic_terrain.hpp"

#include <cmath>

namespace terrace::testing {

double noise_at(std::uint64_t seed, SamplePos position) {
  std::uint64_t state = seed;
  for (const std::int64_t coordinate : {position.x, position.y}) {
    state = (state + static_cast<std::uint64_t>(coordinate) + 1) * 0x9e3779b97f4a7c15;
    state = (state ^ state >> 29) * 0xbf58476d1ce4e5b9;
    state ^= state >> 32;
  }
  return std::ldexp(static_cast<double>(state >> 11), -53);
}

double hills_at(std::uint64_t seed, SamplePos position) {
  double height = 0;
  for (int octave = 1; octave <= 7; ++octave) {
    const std::int64_t size = std::int64_t{1} << octave;
    const auto across = [&](std::int64_t coordinate) {
      const double t = static_cast<double>(coordinate & (size - 1)) / static_cast<double>(size);
      return t * t * (3 - 2 * t);
    };
    const auto corner = [&](int dx, int dy) {
      return noise_at(seed * 8 + octave,
                      {(position.x >> octave) + dx, (position.y >> octave) + dy});
    };
    const double u = across(position.x);
    const double top = corner(0, 0) + (corner(1, 0) - corner(0, 0)) * u;
    const double bottom = corner(0, 1) + (corner(1, 1) - corner(0, 1)) * u;
    height += (top + (bottom - top) * across(position.y) - 0.5) * 3 * static_cast<double>(size);
  }
  return height;
}

}  // namespace terrace::testing
