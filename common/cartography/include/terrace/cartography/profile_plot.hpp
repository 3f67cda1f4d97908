#pragma once

#include <span>

#include "terrace/core/bytes.hpp"
#include "terrace/core/units.hpp"

namespace terrace::inline cartography {

struct ProfilePoint {
  Metres distance;
  double height = 0;     // NaN in a void
  std::size_t line = 0;  // points of different lines are not joined
};

// An SVG of height against distance, with a band for the error and gaps for voids.
Bytes profile_plot(std::span<const ProfilePoint> points, Metres max_error);

}  // namespace terrace::inline cartography
