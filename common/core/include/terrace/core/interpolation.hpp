#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "terrace/core/grid_geometry.hpp"

namespace terrace {

enum class Interpolation : std::uint8_t { kNearest, kBilinear, kCubic };

// From "nearest", "bilinear" or "cubic".
Interpolation parse_interpolation(std::string_view text);

// The sample whose cell holds `point`.
SamplePos nearest_sample(GridPoint point);

// The height between samples, for which `sample` gives NaN at a void. It is NaN exactly where the
// nearest sample is. Beside a void, the valid corners of the cell share out its weight.
double interpolate(Interpolation method, GridPoint point,
                   const std::function<double(SamplePos)>& sample);

}  // namespace terrace
