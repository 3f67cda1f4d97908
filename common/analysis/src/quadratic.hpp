#pragma once

namespace terrace::inline analysis {

struct LowestPoint {
  double value = 0;
  double share = 0;  // from 0 at the start to 1 at the end
};

// Of the parabola through three evenly spaced values. Along a straight line in one cell, bilinear
// ground is such a parabola, and so is the Earth's bulge.
inline LowestPoint lowest_of_parabola(double start, double middle, double end) {
  const double bend = 2 * (start + end - 2 * middle);
  const double rise = end - start - bend;
  if (rise < 0 && -rise < 2 * bend) return {start - rise * rise / (4 * bend), -rise / (2 * bend)};
  return start <= end ? LowestPoint{start, 0} : LowestPoint{end, 1};
}

// A ray that only touches the ground is not blocked, whichever way its height was rounded.
inline constexpr double kGrazeMetres = 1e-7;

}  // namespace terrace::inline analysis
