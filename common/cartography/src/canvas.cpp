#include "canvas.hpp"

#include <cairo-pdf.h>
#include <cairo-svg.h>

#include <cstring>

#include <numbers>
#include "terrace/core/error.hpp"
#include "terrace/files/text_reader.hpp"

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

cairo_surface_t* new_surface(Canvas::Format format, double width, double height, Bytes* file) {
  if (format <= Canvas::Format::kClearPng)
    return cairo_image_surface_create(
        format == Canvas::Format::kPng ? CAIRO_FORMAT_RGB24 : CAIRO_FORMAT_ARGB32,
        static_cast<int>(width), static_cast<int>(height));
  return (format == Canvas::Format::kSvg
              ? cairo_svg_surface_create_for_stream
              : cairo_pdf_surface_create_for_stream)(append_to_file, file, width, height);
}

}  // namespace

Canvas::Canvas(Format format, int width, int height, double font_pixels, double scale)
    : format_(format),
      surface_(new_surface(format, width * scale, height * scale, &file_), cairo_surface_destroy),
      pen_(cairo_create(surface_.get()), cairo_destroy) {
  cairo_t* pen = pen_.get();
  if (format == Format::kSvg)
    cairo_svg_surface_set_document_unit(surface_.get(), CAIRO_SVG_UNIT_PX);
  use(kPaper);
  if (format != Format::kClearPng) cairo_paint(pen);
  cairo_scale(pen, scale, scale);
  cairo_translate(pen, 0.5, 0.5);
  cairo_set_line_cap(pen, CAIRO_LINE_CAP_ROUND);
  cairo_set_line_join(pen, CAIRO_LINE_JOIN_ROUND);
  set_font(font_pixels);
}

void Canvas::set_font(double size, bool bold) {
  cairo_select_font_face(pen_.get(), "sans-serif", CAIRO_FONT_SLANT_NORMAL,
                         bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_font_size(pen_.get(), font_size_ = size);
}

void Canvas::move_origin(GridPoint to) {
  cairo_translate(pen_.get(), to.x, to.y);
}

void Canvas::clip(GridPoint size) {
  cairo_rectangle(pen_.get(), 0, 0, size.x, size.y);
  cairo_clip(pen_.get());
}

void Canvas::clip_to_circle(GridPoint middle, double radius) {
  cairo_arc(pen_.get(), middle.x, middle.y, radius, 0, 2 * std::numbers::pi);
  cairo_clip(pen_.get());
}

void Canvas::unclip() {
  cairo_reset_clip(pen_.get());
}

void Canvas::picture(int width, std::span<const Ink> pixels) {
  const int height = static_cast<int>(pixels.size()) / width;
  move_origin({-0.5, -0.5});
  picture(width, pixels, {1.0 * width, 1.0 * height});
  move_origin({0.5, 0.5});
}

void Canvas::picture(int width, std::span<const Ink> pixels, GridPoint size) {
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
  cairo_t* pen = pen_.get();
  cairo_save(pen);
  cairo_scale(pen, size.x / width, size.y / height);
  cairo_set_source_surface(pen, image.get(), 0, 0);
  cairo_pattern_set_extend(cairo_get_source(pen), CAIRO_EXTEND_PAD);
  cairo_rectangle(pen, 0, 0, width, height);
  cairo_fill(pen);
  cairo_restore(pen);
}

void Canvas::line(std::span<const GridPoint> points, double width, Ink ink, double opacity) {
  trace(points);
  use(ink, opacity);
  cairo_set_line_width(pen_.get(), width);
  cairo_stroke(pen_.get());
}

void Canvas::area(std::span<const GridPoint> outline, Ink ink, double opacity) {
  trace(outline);
  use(ink, opacity);
  cairo_fill(pen_.get());
}

void Canvas::box(GridPoint first, GridPoint last, Ink ink, double opacity) {
  area(std::array<GridPoint, 4>{first, {last.x, first.y}, last, {first.x, last.y}}, ink, opacity);
}

void Canvas::turned_text(GridPoint middle, double angle, const std::string& text, Ink ink) {
  cairo_save(pen_.get());
  move_origin(middle);
  cairo_rotate(pen_.get(), angle);
  this->text({-text_width(text) / 2, 0.36 * font_size_}, text, ink, true);
  cairo_restore(pen_.get());
}

void Canvas::text(GridPoint start, const std::string& text, Ink ink, bool rimmed) {
  cairo_t* pen = pen_.get();
  if (rimmed) {
    cairo_move_to(pen, start.x, start.y);
    cairo_text_path(pen, as_utf8(text).c_str());
    use(kPaper, 0.75);
    cairo_set_line_width(pen, font_size_ / 3);
    cairo_stroke(pen);
  }
  cairo_move_to(pen, start.x, start.y);
  use(ink);
  cairo_show_text(pen, as_utf8(text).c_str());
  cairo_new_path(pen);
}

double Canvas::text_width(const std::string& text) const {
  cairo_text_extents_t extents{};
  cairo_text_extents(pen_.get(), as_utf8(text).c_str(), &extents);
  return extents.x_advance;
}

Bytes Canvas::finish() {
  check_drawn(cairo_status(pen_.get()));
  if (format_ <= Format::kClearPng)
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
