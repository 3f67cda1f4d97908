#pragma once

// The frame of a plot of height against distance.

#include <vector>

#include "canvas.hpp"

namespace terrace::inline cartography {

inline constexpr int kPlotWidth = 900;
inline constexpr double kPlotLeft = 70;
inline constexpr double kPlotRight = 870;
inline constexpr Ink kTextInk{0, 0, 0};
inline constexpr Ink kBandInk{181, 101, 29};
inline constexpr Ink kGroundInk{138, 69, 16};

// Runs between multiples of a round step.
class Axis {
 public:
  Axis(double least, double most, double first_pixel, double last_pixel);
  // From 0, and ending at `most` itself.
  static Axis up_to(double most, double first_pixel, double last_pixel);

  [[nodiscard]] double pixel(double value) const;
  [[nodiscard]] std::vector<double> marks() const;

 private:
  double first_pixel_;
  double last_pixel_;
  double step_;
  double first_;
  double steps_;
};

void draw_axes(Canvas& canvas, const Axis& across, const Axis& up);

}  // namespace terrace::inline cartography
