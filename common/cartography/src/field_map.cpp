// The sheet around a map: its layout, title, scale, north and legend.

#include "terrace/cartography/field_map.hpp"

#include <algorithm>
#include <cmath>

#include "map_face.hpp"
#include "terrace/core/round_numbers.hpp"

namespace terrace::inline cartography {
namespace {

constexpr GridPoint kA4{595, 842};
constexpr double kSideMargin = 46;
constexpr double kHeadRoom = 62;
constexpr double kFootRoom = 128;

double round_scale_above(double rough) {
  const double power = std::pow(10, std::floor(std::log10(rough)));
  for (const double multiple : {1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 7.5}) {
    if (multiple * power >= rough) return std::ceil(multiple * power);
  }
  return 10 * power;
}

std::string scale_text(double scale) {
  std::string digits = std::to_string(std::llround(scale));
  for (auto at = std::ssize(digits) - 3; at > 0; at -= 3) digits.insert(at, ",");
  return "1:" + digits;
}

// Returns its length.
double draw_scale_bar(Canvas& canvas, GridPoint start, double metres_per_point) {
  constexpr int kParts = 4;
  const double metres = round_step_above(18 * metres_per_point);
  const double part = metres / metres_per_point;
  canvas.box({start.x - 0.5, start.y - 0.5}, {start.x + kParts * part + 0.5, start.y + 4.5},
             kMapTextInk);
  canvas.set_font(7);
  for (int i = 0; i <= kParts; ++i) {
    const double x = start.x + i * part;
    if (i % 2 == 1) canvas.box({x, start.y}, {x + part, start.y + 4}, kPaper);
    const std::string text = i == 0 ? "0" : length_text(i * metres);
    if (i % 2 == 0)
      canvas.text({x - canvas.text_width(text) / 2, start.y + 14}, text, kMapTextInk, true);
  }
  return kParts * part;
}

void draw_north(Canvas& canvas, GridPoint middle, double angle) {
  const auto at = [&](double right, double up) {
    return GridPoint{middle.x + right * std::cos(angle) + up * std::sin(angle),
                     middle.y + right * std::sin(angle) - up * std::cos(angle)};
  };
  canvas.area(std::array{at(0, 14), at(5, -12), at(0, -7), at(-5, -12)}, kMapTextInk);
  canvas.set_font(9, true);
  canvas.turned_text(at(0, 21), angle, "N", kMapTextInk);
  canvas.set_font(6.5);
  canvas.text({middle.x - canvas.text_width("true north") / 2, middle.y + 24}, "true north",
              kMapTextInk);
}

// Breaks it between words. Returns the next baseline.
double write_wrapped(Canvas& canvas, GridPoint start, double width, std::string text) {
  constexpr double kLinePitch = 9.5;
  for (; !text.empty(); start.y += kLinePitch) {
    std::size_t end = text.size();
    while (canvas.text_width(text.substr(0, end)) > width && text.rfind(' ', end - 1) - 1 < end)
      end = text.rfind(' ', end - 1);
    canvas.text(start, text.substr(0, end), kMapTextInk);
    text.erase(0, end + 1);
  }
  return start.y;
}

void draw_margins(Canvas& canvas, const FieldMap& map) {
  const SheetLayout& layout = map.layout;
  const double right = layout.page.x - kSideMargin;
  const double head = layout.corner.y - 22;
  canvas.set_font(15, true);
  canvas.text({kSideMargin, head}, map.title, kMapTextInk);
  canvas.set_font(9);
  const std::string scale = scale_text(layout.scale) + " on A4 at full size";
  canvas.text({right - canvas.text_width(scale), head}, scale, kMapTextInk);

  const double foot = layout.corner.y + layout.frame.y + 24;
  if (map.north) draw_north(canvas, {right - 16, foot + 28}, *map.north);
  double x =
      kSideMargin + 30 + draw_scale_bar(canvas, {kSideMargin, foot}, layout.metres_per_point());
  const double first_key = x;
  double y = foot + 6;
  for (const auto& [colour, words] : map.legend) {
    const double width = 26 + canvas.text_width(words);
    if (x + width > right - 30 && x > first_key) std::tie(x, y) = std::pair(first_key, y + 11);
    canvas.box({x - 0.3, y - 7.3}, {x + 12.3, y + 1.3}, kMapTextInk);
    canvas.box({x, y - 7}, {x + 12, y + 1}, colour);
    canvas.text({x + 16, y}, words, kMapTextInk);
    x += width;
  }
  y = std::max(y + 12, foot + 30);
  for (const std::string& fact : map.facts) {
    canvas.set_font(7, &fact == &map.facts.front());
    y = write_wrapped(canvas, {kSideMargin, y}, right - kSideMargin - 44, fact);
  }
}

}  // namespace

SheetLayout SheetLayout::around(MapPoint metres) {
  const auto on = [&](GridPoint page) {
    const GridPoint room{page.x - 2 * kSideMargin, page.y - kHeadRoom - kFootRoom};
    SheetLayout layout{page};
    layout.scale = round_scale_above(std::max(metres.x / room.x, metres.y / room.y) /
                                     layout.metres_per_point());
    // Whole points, so that the frame has whole pixels.
    layout.frame = {std::ceil(metres.x / layout.metres_per_point()),
                    std::ceil(metres.y / layout.metres_per_point())};
    layout.corner = {std::floor((page.x - layout.frame.x) / 2), kHeadRoom};
    return layout;
  };
  const SheetLayout upright = on(kA4);
  const SheetLayout sideways = on({kA4.y, kA4.x});
  return sideways.scale < upright.scale ? sideways : upright;
}

Bytes draw_field_map(const FieldMap& map, SheetKind kind) {
  const SheetLayout& layout = map.layout;
  const bool face = kind == SheetKind::kFace;
  const GridPoint size = face ? layout.frame : layout.page;
  Canvas canvas(kind == SheetKind::kPdf ? Canvas::Format::kPdf
                : face                  ? Canvas::Format::kClearPng
                                        : Canvas::Format::kPng,
                static_cast<int>(size.x), static_cast<int>(size.y), 7,
                kind == SheetKind::kPdf ? 1 : kSheetPixelsPerPoint);
  // A canvas starts with whole numbers at the centres of its units.
  canvas.move_origin({-0.5, -0.5});
  if (!face) {
    draw_margins(canvas, map);
    canvas.move_origin(layout.corner);
  }
  draw_map_face(canvas, map);
  label_map_grid(canvas, map, face);
  const auto [width, height] = layout.frame;
  canvas.line(std::array<GridPoint, 5>{{{0, 0}, {width, 0}, {width, height}, {0, height}, {0, 0}}},
              0.7, kMapTextInk);
  if (face) {
    canvas.set_font(7, true);
    canvas.text({8, height - 20}, map.facts.front(), kMapTextInk, true);
  }
  return canvas.finish();
}

}  // namespace terrace::inline cartography
