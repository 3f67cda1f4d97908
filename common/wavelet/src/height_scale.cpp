#include "height_scale.hpp"

#include <bit>

namespace terrace {

HeightScale::HeightScale(Step step, std::int32_t lowest, std::int32_t span)
    : step_(step), lowest_(lowest), span_(span) {
  constexpr int kFineBits = 23;
  const auto bits = static_cast<int>(std::bit_width(static_cast<std::uint32_t>(span)));
  up_ = std::max(kFineBits - bits, 0);
  down_ = std::max(bits - kFineBits, 0);
  middle_ = fine_size(span) / 2;
  top_ = fine_size(span) - middle_;
}

HeightScale HeightScale::of(const GridSamples& samples) {
  check_grid(samples);
  std::vector<Ticks> wanted;
  wanted.reserve(samples.heights.size());
  for (std::size_t i = 0; i < samples.heights.size(); ++i) {
    if (samples.shape.wants(i)) wanted.push_back(samples.heights[i]);
  }
  if (wanted.empty()) wanted.push_back(0);
  const Step step = Step::dividing(wanted);
  const auto [low, high] = std::ranges::minmax(wanted);
  return {step, low / step.ticks(), (high - low) / step.ticks()};
}

StepPlane HeightScale::steps_of(const GridSamples& samples) const {
  const Ticks ticks = step_.ticks();
  StepPlane steps(samples.heights.size());
  for (std::size_t i = 0; i < steps.size(); ++i) {
    if (samples.shape.wants(i)) steps[i] = samples.heights[i] / ticks - lowest_;
  }
  return steps;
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

}  // namespace terrace
