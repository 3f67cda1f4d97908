#include "canvas.hpp"

#include <cairo-svg.h>

#include <cstring>

#include "terrace/core/error.hpp"

namespace terrace::inline cartography {
namespace {

cairo_status_t append_to_file(void* file, const unsigned char* data, unsigned count) {
  put_bytes(*static_cast<Bytes*>(file), {data, count});
  return CAIRO_STATUS_SUCCESS;
}

void check_drawn(cairo_status_t status) {
  if (status == CAIRO_STATUS_SUCCESS) return;
  throw Error(Fault::kInternal, "cannot draw the picture (" +
                                    printable(cairo_status_to_string(status)) +
                                    "); free some memory");
}

}  // namespace

Canvas::Canvas(Format format, int width, int height, double font_pixels)
    : format_(format),
      surface_(format == Format::kPng
                   ? cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height)
                   : cairo_svg_surface_create_for_stream(append_to_file, &file_, width, height),
               cairo_surface_destroy),
      pen_(cairo_create(surface_.get()), cairo_destroy) {
  cairo_t* pen = pen_.get();
  if (format == Format::kSvg)
    cairo_svg_surface_set_document_unit(surface_.get(), CAIRO_SVG_UNIT_PX);
  use(kPaper);
  cairo_paint(pen);
  cairo_translate(pen, 0.5, 0.5);
  cairo_set_line_cap(pen, CAIRO_LINE_CAP_ROUND);
  cairo_set_line_join(pen, CAIRO_LINE_JOIN_ROUND);
  cairo_select_font_face(pen, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_font_size(pen, font_pixels);
}

void Canvas::picture(int width, std::span<const Ink> pixels) {
  const int height = static_cast<int>(pixels.size()) / width;
  const decltype(surface_) image(cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height),
                                 cairo_surface_destroy);
  check_drawn(cairo_surface_status(image.get()));
  unsigned char* data = cairo_image_surface_get_data(image.get());
  const int stride = cairo_image_surface_get_stride(image.get());
  for (int i = 0; i < std::ssize(pixels); ++i) {
    const std::uint32_t word = pixels[i][0] << 16 | pixels[i][1] << 8 | pixels[i][2];
    std::memcpy(data + i / width * stride + i % width * sizeof word, &word, sizeof word);
  }
  cairo_surface_mark_dirty(image.get());
  cairo_set_source_surface(pen_.get(), image.get(), -0.5, -0.5);
  cairo_paint(pen_.get());
}

void Canvas::line(std::span<const GridPoint> points, double width, Ink ink) {
  trace(points);
  use(ink);
  cairo_set_line_width(pen_.get(), width);
  cairo_stroke(pen_.get());
}

void Canvas::area(std::span<const GridPoint> outline, Ink ink, double opacity) {
  trace(outline);
  use(ink, opacity);
  cairo_fill(pen_.get());
}

void Canvas::text(GridPoint start, const std::string& text, Ink ink, bool rimmed) {
  cairo_t* pen = pen_.get();
  if (rimmed) {
    cairo_move_to(pen, start.x, start.y);
    cairo_text_path(pen, text.c_str());
    use(kPaper, 0.75);
    cairo_set_line_width(pen, 4);
    cairo_stroke(pen);
  }
  cairo_move_to(pen, start.x, start.y);
  use(ink);
  cairo_show_text(pen, text.c_str());
  cairo_new_path(pen);
}

double Canvas::text_width(const std::string& text) const {
  cairo_text_extents_t extents{};
  cairo_text_extents(pen_.get(), text.c_str(), &extents);
  return extents.x_advance;
}

Bytes Canvas::finish() {
  check_drawn(cairo_status(pen_.get()));
  if (format_ == Format::kPng)
    check_drawn(cairo_surface_write_to_png_stream(surface_.get(), append_to_file, &file_));
  cairo_surface_finish(surface_.get());
  check_drawn(cairo_surface_status(surface_.get()));
  return std::move(file_);
}

void Canvas::trace(std::span<const GridPoint> points) {
  cairo_move_to(pen_.get(), points.front().x, points.front().y);
  for (const GridPoint point : points) cairo_line_to(pen_.get(), point.x, point.y);
}

void Canvas::use(Ink ink, double opacity) {
  cairo_set_source_rgba(pen_.get(), ink[0] / 255.0, ink[1] / 255.0, ink[2] / 255.0, opacity);
}

}  // namespace terrace::inline cartography
