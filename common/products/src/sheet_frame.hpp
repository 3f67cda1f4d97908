#pragma once

// Where the ground lies on a map's sheet.

#include "terrace/cartography/field_map.hpp"
#include "terrace/products/resampling.hpp"

namespace terrace::inline products {

class SheetFrame {
 public:
  // `crs` is the user's choice, for the sheet and its grid. An overlay is always drawn in degrees.
  SheetFrame(const PlacedGrid& source, const std::optional<std::string>& crs, bool overlay);

  [[nodiscard]] const SheetLayout& layout() const { return layout_; }
  // Its cells are the pixels of the map's ground.
  [[nodiscard]] const PlacedGrid& pixels() const { return pixels_; }
  [[nodiscard]] const std::optional<LonLat>& middle() const { return middle_; }
  // Of the whole page as a PNG.
  [[nodiscard]] PlacedGrid page_pixels() const;

  [[nodiscard]] static GridPoint point_of_pixel(GridPoint pixel);
  // Without those that have no place on it.
  [[nodiscard]] MapLine points_of(std::vector<MapPoint> places, const std::string& crs) const;
  [[nodiscard]] std::optional<double> north() const;

  // Adds the lines, and returns a sentence that says what they are.
  std::string add_grid(std::vector<MapGridLine>& lines) const;

 private:
  std::optional<LonLat> middle_;
  GridGeometry grid_crs_;
  std::string grid_name_;
  SheetLayout layout_;
  PlacedGrid pixels_;
};

}  // namespace terrace::inline products
