#pragma once

#include <atomic>

#include "abutting.hpp"
#include "grid_mapping.hpp"

namespace terrace::inline rasters {

// A source on a grid that is not its own. A sample is void unless the source's cell under it has
// a height; then it is interpolated bilinearly between those of the four around it that have one.
// Past its edge, those are its abutters'.
class Resampler {
 public:
  Resampler(const Source& source, Abutters abutters, const GridGeometry& grid);

  // Safe from several threads.
  void read(const Window& window, std::span<double> metres) const;

  // The furthest that a sample of the source lay from the bilinear surface of a window read.
  [[nodiscard]] Metres worst_error() const { return {worst_error_}; }

 private:
  [[nodiscard]] std::vector<double> read_with_rim(const Window& window) const;
  void interpolate(std::span<const GridPoint> points, std::span<double> metres) const;
  void measure(const Window& window, std::span<const double> metres, const Window& under) const;

  const Source& source_;
  Abutters abutters_;
  GridGeometry grid_;
  GridMapping to_source_;
  mutable std::atomic<double> worst_error_ = 0;
};

}  // namespace terrace::inline rasters
