#pragma once

#include <string_view>
#include <vector>

#include "terrace/core/units.hpp"

namespace terrace::inline exports {

// Google's encoded polyline, with five decimals. Throws Fault::kBadRequest if it is not one.
std::vector<LonLat> decode_polyline(std::string_view text);

}  // namespace terrace::inline exports
