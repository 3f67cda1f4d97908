#pragma once

#include "soundings.hpp"

namespace terrace {

// An SVG of height against distance, with a band for the error and gaps for voids.
std::string profile_plot(const Soundings& soundings);

}  // namespace terrace
