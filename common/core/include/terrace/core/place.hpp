#pragma once

// What a user asks for, before the dataset's grid is known. It resolves to a Region.

#include <cstdint>
#include <variant>
#include <vector>

#include "terrace/core/units.hpp"

namespace terrace {

struct WholeDataset {};

// Samples, counted from the dataset's top left.
struct SampleBox {
  std::int64_t column = 0;
  std::int64_t row = 0;
  std::int64_t width = 0;
  std::int64_t height = 0;
};

// Degrees on WGS 84. With west > east it crosses the antimeridian.
struct DegreeBox {
  double west = 0;
  double south = 0;
  double east = 0;
  double north = 0;
};

// Lines that are not joined to each other.
using Track = std::vector<std::vector<LonLat>>;

struct Corridor {
  Track track;
  Metres within;
};

using Place = std::variant<WholeDataset, SampleBox, DegreeBox, Corridor>;

// Throws if no dataset could answer for `place`: NaN, no area, or past a limit.
void check_place(const Place& place);

}  // namespace terrace
