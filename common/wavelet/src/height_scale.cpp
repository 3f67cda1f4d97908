#include "terrace/wavelet/height_scale.hpp"

#include <bit>

namespace terrace::inline wavelet {

HeightScale::HeightScale(Step step, std::int32_t lowest, std::int32_t span)
    : step_(step), lowest_(lowest), span_(span) {
  constexpr int kFineBits = 23;
  const auto bits = static_cast<int>(std::bit_width(static_cast<std::uint32_t>(span)));
  up_ = std::max(kFineBits - bits, 0);
  down_ = std::max(bits - kFineBits, 0);
  middle_ = fine_size(span) / 2;
  top_ = fine_size(span) - middle_;
}

StepPlane HeightScale::steps_of(FinePlane surface) const {
  for (std::int32_t& value : surface) value = to_steps(value);
  return surface;
}

std::vector<Ticks> HeightScale::ticks_of(StepPlane steps) const {
  const Ticks ticks = step_.ticks();
  for (std::int32_t& value : steps) value = (value + lowest_) * ticks;
  return steps;
}

}  // namespace terrace::inline wavelet
