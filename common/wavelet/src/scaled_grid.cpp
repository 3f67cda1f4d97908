#include "terrace/wavelet/scaled_grid.hpp"

#include <cstdlib>

#include "terrace/core/limits.hpp"
#include "terrace/core/wide_vectors.hpp"

namespace terrace::inline wavelet {

ScaledGrid::ScaledGrid(const GridSamples& samples) : shape_(samples.shape) {
  check_grid(samples);
  steps_.resize(shape_.size());
  masks_.resize(shape_.size());
  Ticks low = limits::kMaxHeight;
  Ticks high = -limits::kMaxHeight;
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    if (!shape_.wants(i)) continue;
    masks_[i] = -1;
    steps_[i] = samples.heights[i];
    low = std::min(low, steps_[i]);
    high = std::max(high, steps_[i]);
  }
  if (low > high) low = high = 0;
  const Step step = Step::dividing(steps_);
  const Ticks ticks = step.ticks();
  scale_ = HeightScale(step, low / ticks, (high - low) / ticks);
  for (std::size_t i = 0; i < steps_.size(); ++i) steps_[i] = (steps_[i] - low) / ticks & masks_[i];
}

template <class ToSteps>
std::int32_t ScaledGrid::largest_error(const std::vector<std::int32_t>& values,
                                       ToSteps to_steps) const {
  return with_wide_vectors([&] {
    std::int32_t worst = 0;
    for (std::size_t i = 0; i < steps_.size(); ++i) {
      worst = std::max(worst, std::abs(to_steps(values[i]) - steps_[i]) & masks_[i]);
    }
    return worst;
  });
}

std::int32_t ScaledGrid::error_of_surface(const FinePlane& surface) const {
  return largest_error(surface, [this](std::int32_t fine) { return scale_.to_steps(fine); });
}

std::int32_t ScaledGrid::error_of_heights(const StepPlane& heights) const {
  return largest_error(heights, [](std::int32_t steps) { return steps; });
}

Strays ScaledGrid::strays(const FinePlane& surface, std::int32_t tolerance) const {
  const std::size_t width = shape_.width;
  const std::size_t count = steps_.size();
  std::vector<std::uint8_t> flags(width + 1 + count);
  return with_wide_vectors([&, scale = scale_, tolerance] {
    std::uint8_t* stray = &flags[width + 1];
    const std::int32_t* fine = surface.data();
    const std::int32_t* steps = steps_.data();
    const std::int8_t* masks = masks_.data();
    for (std::size_t i = 0, end = count; i < end; ++i) {
      stray[i] = (std::abs(scale.to_steps(fine[i]) - steps[i]) & masks[i]) > tolerance ? 1 : 0;
    }
    // Rows wrap round, which hardly matters to a count that only guides an estimate.
    std::uint32_t all = 0;
    std::uint32_t lone = 0;
    for (std::size_t i = 0; i < count; ++i) {
      all += stray[i];
      lone += stray[i] & ~(flags[i] | flags[i + 1] | flags[i + 2] | flags[i + width]);
    }
    return Strays{all, lone};
  });
}

}  // namespace terrace::inline wavelet
