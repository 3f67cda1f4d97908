#pragma once

#include <functional>
#include <limits>
#include <span>

#include <vector>
#include "terrace/core/grid_geometry.hpp"

namespace terrace {

inline constexpr double kVoidHeight = std::numeric_limits<double>::quiet_NaN();

// A raster that is read a part at a time, so that it need not fit in memory.
struct HeightField {
  GridGeometry geometry;
  Window window;
  // Fills `metres` with a part of `window`, row by row; NaN marks a void.
  std::function<void(const Window& part, std::span<double> metres)> read;
};

// Any window's values, row by row, with NaN outside the field.
std::vector<double> values_in(const HeightField& field, const Window& window);

}  // namespace terrace
