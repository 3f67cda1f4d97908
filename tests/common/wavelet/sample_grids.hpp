#pragma once

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <string>
#include <vector>

#include "terrace/core/limits.hpp"
#include "terrace/testing/synthetic_terrain.hpp"
#include "terrace/wavelet/grid_samples.hpp"
#include "terrace/wavelet/seal.hpp"
#include "terrace/wavelet/spiht.hpp"

namespace terrace::testing {

inline constexpr Ticks kMetre = kTicksPerMetre;
inline constexpr Ticks kCentimetre = kTicksPerMetre / 100;

// `metres_at(position)`, rounded to `step`.
template <class Height>
GridSamples grid_of(int width, int height, Ticks step, Height metres_at) {
  GridSamples grid{{width, height, {}}, {}};
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const double ticks = metres_at(SamplePos{x, y}) * kTicksPerMetre;
      grid.heights.push_back(static_cast<Ticks>(std::llround(ticks / step) * step));
    }
  }
  return grid;
}

inline GridSamples hilly_grid(int width, int height, Ticks step = kMetre, std::uint64_t seed = 1) {
  return grid_of(width, height, step, [&](SamplePos at) { return hills_at(seed, at); });
}

// Unwanted samples get a height that no valid one may have.
template <class Wanted>
GridSamples masked(GridSamples grid, Wanted wanted) {
  for (int y = 0; y < grid.shape.height; ++y) {
    for (int x = 0; x < grid.shape.width; ++x) {
      grid.shape.wanted.push_back(wanted(SamplePos{x, y}) ? 1 : 0);
      if (grid.shape.wanted.back() == 0) grid.heights[y * grid.shape.width + x] = INT32_MIN;
    }
  }
  return grid;
}

struct NamedGrid {
  std::string name;
  GridSamples grid;
};

// The surface at the last complete stop of a prefix.
inline std::vector<Ticks> decode_spiht(ByteView prefix, int width, int height) {
  const std::vector<Stop> stops = list_stops(prefix);
  return decode_sealed(stops.empty() ? prefix : prefix.first(stops.back().length), {},
                       {width, height});
}

// Ground that is hard on a wavelet, on a predictor or on 32-bit arithmetic.
inline std::vector<NamedGrid> hard_grids() {
  const double most = to_metres(limits::kMaxHeight).value;
  const auto cliff = [](SamplePos at) {
    return hills_at(2, at) + (at.x + at.y / 3 > 30 ? 3e3 : 0);
  };
  const auto spikes = [](SamplePos at) { return noise_at(3, at) < 0.01 ? 8848.0 : 12.0; };
  const auto earth = [](SamplePos at) { return noise_at(4, at) * 20'000 - 11'000; };
  const auto limit_noise = [&](SamplePos at) { return (noise_at(5, at) * 2 - 1) * most; };
  const auto chequer = [&](SamplePos at) { return (at.x + at.y) % 2 == 0 ? most - 1e-4 : -most; };
  const auto wall = [&](SamplePos at) { return at.x < 33 ? most : 1e-4 - most; };
  const auto two_steps = [](SamplePos at) { return noise_at(6, at) < 0.5 ? -1.0 : 0.0; };
  const auto scattered = [](SamplePos at) { return noise_at(7, at) < 0.6; };
  const auto corridor = [](SamplePos at) { return std::abs(at.x - at.y) < 5; };
  return {{"hills", hilly_grid(70, 45)},
          {"cliff", grid_of(64, 48, kCentimetre, cliff)},
          {"spikes", grid_of(50, 50, kMetre, spikes)},
          {"earth's range", grid_of(40, 37, kCentimetre, earth)},
          {"noise to the limits", grid_of(33, 31, 1, limit_noise)},
          {"chequer at the limits", grid_of(32, 32, 1, chequer)},
          {"wall at the limits", grid_of(66, 20, 1, wall)},
          {"two steps", grid_of(30, 30, kMetre, two_steps)},
          {"flat", grid_of(20, 20, kMetre, [](SamplePos) { return -400.0; })},
          {"scattered voids", masked(hilly_grid(48, 48, kCentimetre), scattered)},
          {"corridor", masked(hilly_grid(65, 65), corridor)},
          {"all void", masked(hilly_grid(9, 9), [](SamplePos) { return false; })}};
}

inline std::int64_t largest_error(const GridSamples& truth, const std::vector<Ticks>& heights) {
  std::int64_t largest = 0;
  for (std::size_t i = 0; i < truth.heights.size(); ++i) {
    if (!truth.shape.wanted.empty() && truth.shape.wanted[i] == 0) continue;
    largest = std::max(largest, std::abs(std::int64_t{heights.at(i)} - truth.heights[i]));
  }
  return largest;
}

}  // namespace terrace::testing
