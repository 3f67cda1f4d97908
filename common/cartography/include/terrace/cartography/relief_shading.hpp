#pragma once

#include <array>
#include <cstdint>
#include "terrace/analysis/slopes.hpp"

namespace terrace::inline cartography {

// Fits tints and contrast to the terrain at hand, and then colours it.
class ReliefShading {
 public:
  void survey(double metres, GroundSlope slope);
  // sRGB, once every sample has been surveyed.
  [[nodiscard]] std::array<std::uint8_t, 3> colour(double metres, GroundSlope slope) const;

 private:
  double lowest_ = 1e9;
  double highest_ = -1e9;
  double steepness_ = 0;  // summed
  double samples_ = 0;
};

}  // namespace terrace::inline cartography
