#pragma once

#include "point_heights.hpp"

namespace terrace {

// An SVG of height against distance, with a band for the error and gaps for voids.
std::string profile_plot(const PointHeights& soundings);

}  // namespace terrace
