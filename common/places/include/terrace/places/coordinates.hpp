#pragma once

// Places as crews write them.

#include <string>
#include <string_view>

#include "terrace/core/units.hpp"

namespace terrace::inline places {

// LON,LAT; degrees, minutes and seconds with hemispheres; UTM; or MGRS, which gives the middle of
// its square. Throws Fault::kBadRequest, also for a text that could mean two places.
LonLat parse_place(std::string_view text);

// To a metre, as in "32T MS 23268 50089".
std::string mgrs_text(LonLat place);

// As in "46.50000° N 8.00000° E".
std::string degrees_text(LonLat place);

// The UTM zone of a place, or near a pole the UPS one.
struct GridZone {
  std::string crs;
  std::string name;  // as in "UTM zone 32 north"
};
GridZone grid_zone_of(LonLat place);

}  // namespace terrace::inline places
