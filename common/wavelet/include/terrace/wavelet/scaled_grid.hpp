#pragma once

#include "terrace/wavelet/grid_samples.hpp"
#include "terrace/wavelet/height_scale.hpp"

namespace terrace::inline wavelet {

// Samples that a surface leaves beyond a tolerance.
struct Strays {
  std::size_t all = 0;
  std::size_t lone = 0;  // those with no stray to the west or in the three places above
};

// An encoder's view of its samples: whole steps, to measure surfaces against.
class ScaledGrid {
 public:
  // Checks `samples`, which must outlive this.
  explicit ScaledGrid(const GridSamples& samples);

  [[nodiscard]] const GridShape& shape() const { return shape_; }
  [[nodiscard]] const HeightScale& scale() const { return scale_; }
  // Zero where a sample is not wanted.
  [[nodiscard]] const StepPlane& steps() const { return steps_; }

  // Errors and tolerances are in steps, over the wanted samples.
  [[nodiscard]] std::int32_t error_of_surface(const FinePlane& surface) const;
  [[nodiscard]] std::int32_t error_of_heights(const StepPlane& heights) const;
  [[nodiscard]] Strays strays(const FinePlane& surface, std::int32_t tolerance) const;

 private:
  template <class ToSteps>
  std::int32_t largest_error(const std::vector<std::int32_t>& values, ToSteps to_steps) const;

  const GridShape& shape_;
  HeightScale scale_;
  StepPlane steps_;
  std::vector<std::int8_t> masks_;  // all ones where a sample is wanted
};

}  // namespace terrace::inline wavelet
