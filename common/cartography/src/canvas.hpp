#pragma once

#include <cairo.h>

#include <array>
#include <memory>
#include <span>
#include <string>

#include "terrace/core/bytes.hpp"
#include "terrace/core/grid_geometry.hpp"

namespace terrace::inline cartography {

using Ink = std::array<std::uint8_t, 3>;
inline constexpr Ink kPaper{255, 255, 255};

// A Cairo surface, white at first. Whole numbers are the centres of pixels.
class Canvas {
 public:
  enum class Format : std::uint8_t { kPng, kSvg };

  Canvas(Format format, int width, int height, double font_pixels);
  Canvas(const Canvas&) = delete;
  Canvas& operator=(const Canvas&) = delete;

  // Row by row, from the top left corner.
  void picture(int width, std::span<const Ink> pixels);
  // With round ends, so one point is a dot.
  void line(std::span<const GridPoint> points, double width, Ink ink);
  void line(GridPoint from, GridPoint to, double width, Ink ink) {
    line(std::array{from, to}, width, ink);
  }
  void area(std::span<const GridPoint> outline, Ink ink, double opacity = 1);
  // From the left end of its baseline, with a rim of paper if `rimmed`.
  void text(GridPoint start, const std::string& text, Ink ink, bool rimmed = false);
  [[nodiscard]] double text_width(const std::string& text) const;

  // The file. Nothing more can be drawn.
  Bytes finish();

 private:
  void trace(std::span<const GridPoint> points);
  void use(Ink ink, double opacity = 1);

  Format format_;
  Bytes file_;  // which the surface writes to as it goes
  std::unique_ptr<cairo_surface_t, decltype(&cairo_surface_destroy)> surface_;
  std::unique_ptr<cairo_t, decltype(&cairo_destroy)> pen_;
};

}  // namespace terrace::inline cartography
