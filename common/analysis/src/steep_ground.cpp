#include "terrace/analysis/steep_ground.hpp"

#include <cmath>
#include <numbers>

#include "terrace/analysis/slopes.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/tile_key.hpp"

namespace terrace {

SteepGround find_steep_ground(const HeightField& heights, Metres error, double degrees) {
  if (std::isnan(degrees) || degrees <= 0 || degrees >= 90)
    throw Error(Fault::kBadRequest, decimal(degrees) + " is no slope; give degrees from 0 to 90");
  const double limit = std::tan(degrees * std::numbers::pi / 180);
  const Window& window = heights.window;
  SteepGround found{VerdictRaster::unknown(heights.geometry, window)};
  // For each uncertain sample, the error in height that would just reach from its slope to the
  // limit.
  std::vector<float> margins;
  for (auto y = window.y0; y < window.y1; y += kTileCells) {
    const Window strip = window.clipped({window.x0, y, window.x1, y + kTileCells});
    Verdict* verdict = &found.steeper.cells[window.offset_of({window.x0, y})];
    for (const SlopeSample& sample : slopes_in(heights, strip)) {
      const double excess = std::hypot(sample.slope.east, sample.slope.north) - limit;
      const double doubt = sample.gain * error.value;
      *verdict = !sample.whole      ? Verdict::kUnknown
                 : excess > doubt   ? Verdict::kYes
                 : excess <= -doubt ? Verdict::kNo
                                    : Verdict::kUncertain;
      if (*verdict++ == Verdict::kUncertain)
        margins.push_back(static_cast<float>(std::abs(excess) / sample.gain));
    }
  }
  if (margins.empty()) return found;
  const auto tenth = margins.begin() + std::ssize(margins) / 10;
  std::ranges::nth_element(margins, tenth);
  const double digit = std::pow(10, std::floor(std::log10(std::max(*tenth, 1e-4F))));
  found.settling_error = to_metres(std::round(std::floor(*tenth / digit) * digit * kTicksPerMetre));
  return found;
}

}  // namespace terrace
