// Fixed colours for what is derived from heights, so that any two pictures can be compared.
#pragma once

#include <array>
#include <cstdint>

namespace terrace::inline cartography {

using Rgb = std::array<std::uint8_t, 3>;

// White on level ground, yellow at 25 degrees, orange at 32, red at 38, purple at 48.
Rgb slope_colour(double degrees);
// Round the colour wheel from red in the north.
Rgb aspect_colour(double degrees);

// `share` of the way from one to the other.
Rgb blended(Rgb from, Rgb to, double share);

struct Overlaid {
  Rgb colour{};
  double opacity = 0;
};

// For a Verdict's number, or NaN if it is unknown, on steep ground or else in a viewshed. Those who
// confuse red and green can tell them apart.
Overlaid verdict_tint(bool steep, double verdict);

}  // namespace terrace::inline cartography
