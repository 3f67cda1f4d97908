#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "terrace/core/bytes.hpp"
#include "terrace/core/grid_geometry.hpp"

namespace terrace {

using Ink = std::array<std::uint8_t, 3>;
inline constexpr Ink kPaper{255, 255, 255};

// A picture to draw on, with smooth edges. Whole numbers are the centres of pixels.
class MapCanvas {
 public:
  static constexpr int kTextHeight = 14;

  MapCanvas(int width, int height)
      : width_(width), height_(height), pixels_(std::size_t{3} * width * height, 255) {}

  void blend(int x, int y, Ink ink, double share);
  // With round ends, so a line of no length is a dot.
  void line(GridPoint from, GridPoint to, double width, Ink ink);
  // Printable ASCII, from its top left, with a rim of paper.
  void text(int left, int top, std::string text, Ink ink);
  static int text_width(std::string text);

  [[nodiscard]] Bytes png() const;

 private:
  int width_;
  int height_;
  Bytes pixels_;
};

}  // namespace terrace
