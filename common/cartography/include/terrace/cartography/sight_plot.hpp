#pragma once

#include <string>
#include <vector>

#include "terrace/analysis/sight_line.hpp"
#include "terrace/core/bytes.hpp"

namespace terrace::inline cartography {

// The verdicts and their reasons, a line for the ray and one for any Fresnel zone.
std::vector<std::string> sight_sentences(const SightLine& line, const SightOptions& options);

// An SVG, or else a PNG, of the ground with its error, raised by the Earth's bulge so that the ray
// is straight. `ends` name the two places.
Bytes sight_plot(const SightLine& line, const SightOptions& options,
                 const std::array<std::string, 2>& ends, bool svg);

}  // namespace terrace::inline cartography
