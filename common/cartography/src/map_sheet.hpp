#pragma once

// Where a sketch map's ground lies on its picture, and values across that picture.

#include <vector>

#include "terrace/cartography/sketch_map.hpp"

namespace terrace::inline cartography {

// A value at each pixel; NaN where there is none.
struct PixelField {
  int width = 0;
  int height = 0;
  std::vector<double> values = std::vector<double>(static_cast<std::size_t>(width) * height);

  // The nearest pixel, past the edges.
  [[nodiscard]] double at(int x, int y) const;
  [[nodiscard]] double between(GridPoint point) const;
  // The rise from one pixel to the next.
  [[nodiscard]] GridPoint rise_at(int x, int y) const;
  // Pixels to where the value is a multiple of `interval`; NaN or infinite if it does not change.
  [[nodiscard]] double distance_to_multiple(int x, int y, double interval) const;
};

// Pixels are square on the ground at the middle of the map, and the map is never a mirror image.
class MapSheet {
 public:
  explicit MapSheet(const SketchMap& map);

  [[nodiscard]] int width() const { return width_; }
  [[nodiscard]] int height() const { return height_; }
  [[nodiscard]] double metres_per_pixel() const { return metres_per_pixel_; }
  [[nodiscard]] GridPoint to_pixel(SamplePos sample) const;

  // Smoothed a little, as the creases between triangles are no features of the ground.
  [[nodiscard]] PixelField heights() const;
  // Longitudes run on past 180 without a jump.
  [[nodiscard]] std::array<PixelField, 2> longitudes_and_latitudes() const;

 private:
  [[nodiscard]] GridPoint to_sample(GridPoint pixel) const;

  const SketchMap& map_;
  int width_;
  int height_;
  double metres_per_pixel_;
  GridPoint first_;   // the sample at the first pixel
  GridPoint stride_;  // samples from one pixel to the next
};

}  // namespace terrace::inline cartography
