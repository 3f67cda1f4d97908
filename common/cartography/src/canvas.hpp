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

// A Cairo surface, white or clear at first. Whole numbers are the centres of pixels.
class Canvas {
 public:
  enum class Format : std::uint8_t { kPng, kClearPng, kSvg, kPdf };

  // Each of its units is `scale` pixels of the file.
  Canvas(Format format, int width, int height, double font_pixels, double scale = 1);
  Canvas(const Canvas&) = delete;
  Canvas& operator=(const Canvas&) = delete;

  // Row by row, from the top left corner.
  void picture(int width, std::span<const Ink> pixels);
  // The same, stretched from the origin to `size`.
  void picture(int width, std::span<const Ink> pixels, GridPoint size);
  void move_origin(GridPoint to);
  // To the rectangle from the origin to `size`.
  void clip(GridPoint size);
  void clip_to_circle(GridPoint middle, double radius);
  void unclip();
  // With round ends, so one point is a dot.
  void line(std::span<const GridPoint> points, double width, Ink ink, double opacity = 1);
  void line(GridPoint from, GridPoint to, double width, Ink ink) {
    line(std::array{from, to}, width, ink);
  }
  void area(std::span<const GridPoint> outline, Ink ink, double opacity = 1);
  void box(GridPoint first, GridPoint last, Ink ink, double opacity = 1);
  void set_font(double size, bool bold = false);
  // Rimmed, about its middle, and turned clockwise by `angle` radians.
  void turned_text(GridPoint middle, double angle, const std::string& text, Ink ink);
  // From the left end of its baseline, with a rim of paper if `rimmed`.
  void text(GridPoint start, const std::string& text, Ink ink, bool rimmed = false);
  [[nodiscard]] double text_width(const std::string& text) const;

  // The file. Nothing more can be drawn.
  Bytes finish();

 private:
  void trace(std::span<const GridPoint> points);
  void use(Ink ink, double opacity = 1);

  Format format_;
  double font_size_ = 0;
  Bytes file_;  // which the surface writes to as it goes
  std::unique_ptr<cairo_surface_t, decltype(&cairo_surface_destroy)> surface_;
  std::unique_ptr<cairo_t, decltype(&cairo_destroy)> pen_;
};

}  // namespace terrace::inline cartography
