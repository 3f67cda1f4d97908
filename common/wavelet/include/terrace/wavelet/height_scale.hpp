#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "terrace/core/units.hpp"

namespace terrace::inline wavelet {

// Row-major samples or coefficients, in the fine units of a HeightScale.
using FinePlane = std::vector<std::int32_t>;
// Row-major heights, in whole steps above a HeightScale's lowest.
using StepPlane = std::vector<std::int32_t>;

// Maps a tile's heights to fine units, in which every tile spans just under 2^23 around zero. That
// leaves the transform room in 32 bits, whatever the relief.
class HeightScale {
 public:
  HeightScale() = default;
  // `lowest` and `span` count steps.
  HeightScale(Step step, std::int32_t lowest, std::int32_t span);

  [[nodiscard]] Step step() const { return step_; }
  [[nodiscard]] std::int32_t lowest() const { return lowest_; }
  [[nodiscard]] std::int32_t span() const { return span_; }
  bool operator==(const HeightScale&) const = default;

  // A difference of up to 2 * span + 1 steps, in fine units.
  [[nodiscard]] std::int32_t fine_size(std::int64_t steps) const {
    return static_cast<std::int32_t>(steps << up_ >> down_);
  }
  [[nodiscard]] std::int32_t to_fine(std::int32_t steps) const {
    return (steps << up_ >> down_) - middle_;
  }
  [[nodiscard]] std::int32_t clamp_fine(std::int32_t fine) const {
    return std::min(std::max(fine, -middle_), top_);
  }
  // The nearest step of the span.
  [[nodiscard]] std::int32_t to_steps(std::int32_t fine) const {
    return (clamp_fine(fine) + middle_ + (1 << up_ >> 1)) >> up_ << down_;
  }
  // In sixteenths of a step, rounded down and modulo 2^32.
  [[nodiscard]] std::int32_t to_sixteenths(std::int32_t fine) const {
    const auto above = static_cast<std::uint32_t>(clamp_fine(fine) + middle_);
    return static_cast<std::int32_t>(above << 4 >> up_ << down_);
  }

  [[nodiscard]] StepPlane steps_of(FinePlane surface) const;
  [[nodiscard]] std::vector<Ticks> ticks_of(StepPlane steps) const;

 private:
  Step step_;
  std::int32_t lowest_ = 0;
  std::int32_t span_ = 0;
  int up_ = 0;
  int down_ = 0;
  std::int32_t middle_ = 0;
  std::int32_t top_ = 0;
};

}  // namespace terrace::inline wavelet
