#include "terrace/analysis/sight_line.hpp"

#include <algorithm>
#include <cmath>

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"

namespace terrace {

double SightOptions::fall() const {
  constexpr double kMeanRadius = 6'371'000;
  return 1 / (2 * k() * kMeanRadius);
}

Metres SightOptions::fresnel_radius(Metres distance, Metres length) const {
  constexpr double kLightMetresPerMicrosecond = 299.792458;
  if (!megahertz) return {};
  const double product = std::max(distance.value * (length.value - distance.value), 0.0);
  return {std::sqrt(kLightMetresPerMicrosecond / *megahertz * product / length.value)};
}

void SightOptions::check() const {
  const auto require = [](bool sound, const std::string& message) {
    if (!sound) throw Error(Fault::kBadRequest, message);
  };
  const double tallest = to_metres(limits::kMaxHeight).value;
  for (const Metres mast : {from_mast, to_mast}) {
    require(mast.value >= 0 && mast.value <= tallest,
            decimal(mast.value) + " is no mast; give metres above the ground, from 0 to " +
                decimal(tallest));
  }
  require(!megahertz || (*megahertz >= 1 && *megahertz <= 1e6),
          "the frequency is out of range; give megahertz, from 1 to a million");
  require(k() >= 0.1, decimal(k()) +
                          " is no k-factor; give 0.1 or more, such as 1 for no refraction and 1.33 "
                          "for radio");
}

}  // namespace terrace
