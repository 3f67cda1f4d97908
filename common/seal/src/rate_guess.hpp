#pragma once

#include <array>

#include "terrace/wavelet/scaled_grid.hpp"

namespace terrace::inline sealing {

// Roughly what a grid costs at any tolerance, from one look at how its heights bend.
class RateGuess {
 public:
  explicit RateGuess(const ScaledGrid& grid);

  // In hundredths of a bit a sample, for a tolerance in steps.
  [[nodiscard]] int at(std::int32_t tolerance) const;

 private:
  // The share of samples whose bend has each size, in half octaves.
  std::array<double, 72> shares_{};
};

}  // namespace terrace::inline sealing
