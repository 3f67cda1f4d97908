#pragma once

#include <algorithm>
#include <cmath>

#include "terrace/core/limits.hpp"
#include "terrace/core/units.hpp"

namespace terrace {

// Whole metres stay whole under it, and a tile of them is stored in steps of a metre.
inline constexpr Metres kDefaultPrecision{0.01};

// Rounds source heights to a step, and remembers the most that this lost.
class Rounding {
 public:
  explicit Rounding(Step step)
      : step_(step.ticks()), steps_per_metre_(1.0 * kTicksPerMetre / step_) {}

  // Throws past limits::kMaxHeight.
  Ticks operator()(Metres height) {
    const double steps = height.value * steps_per_metre_;
    if (!(std::abs(steps) * step_ <= limits::kMaxHeight)) refuse(height);
    const Ticks ticks = static_cast<Ticks>(steps + std::copysign(0.5, steps)) * step_;
    const double rounded = to_metres(ticks).value;
    // A 32-bit float that was written from this very decimal has lost nothing.
    if (height.value != static_cast<float>(rounded)) {
      lost_ = std::max(lost_, std::abs(height.value - rounded));
    }
    return ticks;
  }

  [[nodiscard]] Ticks loss() const { return round_error_up(lost_ * kTicksPerMetre); }

 private:
  [[noreturn]] static void refuse(Metres height);

  Ticks step_;
  double steps_per_metre_;
  double lost_ = 0;
};

}  // namespace terrace
