#include <algorithm>
#include <cmath>

#include "canvas.hpp"
#include "map_sheet.hpp"
#include "terrace/cartography/relief_shading.hpp"
#include "terrace/core/error.hpp"
#include "terrace/files/pending_file.hpp"

namespace terrace::inline cartography {
namespace {

constexpr Ink kBlackInk{30, 30, 30};
constexpr Ink kRavineInk{24, 100, 204};
constexpr Ink kRidgeInk{150, 52, 24};
constexpr Ink kContourInk{128, 96, 56};
constexpr Ink kLevelInk{40, 116, 64};
constexpr Ink kVoidInk{216, 218, 224};
constexpr int kTextHeight = 14;
constexpr double kFontPixels = 16;
constexpr int kLegendHeight = 76;
constexpr int kLegendWidth = 820;
constexpr int kContoursPerIndex = 5;

// 1, 2 or 5 times a power of ten: the largest that is at most `value`.
double round_interval(double value) {
  const double decade = std::pow(10, std::floor(std::log10(value)));
  return decade * (value >= 5 * decade ? 5 : value >= 2 * decade ? 2 : 1);
}

std::string short_decimal(double value, double per_unit) {
  return decimal(std::rint(value * per_unit) / per_unit + 0.0);
}

// Ignoring NaN; 0 if there is nothing else.
double spread_of(const PixelField& field) {
  double low = NAN;
  double high = NAN;
  for (const double value : field.values) {
    low = std::fmin(low, value);
    high = std::fmax(high, value);
  }
  return std::fmax(high - low, 0);
}

class MapPainter {
 public:
  explicit MapPainter(const SketchMap& map)
      : map_(map),
        sheet_(map),
        canvas_(Canvas::Format::kPng, std::max(sheet_.width(), kLegendWidth),
                sheet_.height() + kLegendHeight, kFontPixels),
        ground_(static_cast<std::size_t>(sheet_.width()) * sheet_.height(), kPaper),
        heights_(sheet_.heights()),
        degrees_(sheet_.longitudes_and_latitudes()),
        relief_(std::max(spread_of(heights_), 0.1)),
        // Contours much closer than the error would claim what the sketch does not know.
        interval_(
            round_interval(std::max(relief_ / 12, std::min(map.max_error.value, relief_) / 2))) {}

  Bytes paint() {
    shade();
    draw_isolines(heights_, interval_, 0.7, kContourInk, 0.55);
    draw_isolines(heights_, kContoursPerIndex * interval_, 1.5, kContourInk, 0.7);
    const bool on_earth = !map_.geometry.local();
    for (const PixelField& degrees : degrees_) {
      if (on_earth) draw_isolines(degrees, graticule_interval(degrees), 0.8, kBlackInk, 0.45);
    }
    canvas_.picture(sheet_.width(), ground_);
    for (const Curve& curve : map_.curves) {
      for (std::size_t i = 1; i < curve.vertices.size(); ++i) {
        draw_symbol(curve.kind, sheet_.to_pixel(curve.vertices[i - 1].position),
                    sheet_.to_pixel(curve.vertices[i].position));
      }
    }
    if (on_earth) {
      label_graticule(degrees_[0], 1, 0, "EW");
      label_graticule(degrees_[1], 0, 1, "NS");
    }
    for (const CurveKind kind : {CurveKind::kSummit, CurveKind::kPass, CurveKind::kPit})
      draw_points(kind);
    label_contours();
    draw_legend();
    return canvas_.finish();
  }

 private:
  static double graticule_interval(const PixelField& degrees) {
    constexpr double kWidest = 30;  // divides a whole turn
    return std::min(round_interval(std::max(spread_of(degrees) / 3, 1e-6)), kWidest);
  }

  void tint(int x, int y, Ink ink, double share) {
    if (!(share > 0)) return;
    Ink& pixel = ground_[y * sheet_.width() + x];
    for (int i = 0; i < 3; ++i)
      pixel[i] = static_cast<std::uint8_t>(std::lround(pixel[i] + share * (ink[i] - pixel[i])));
  }

  void write(int left, int top, const std::string& text, Ink ink) {
    canvas_.text({1.0 * left, top + kTextHeight - 1.0}, text, ink, true);
  }

  [[nodiscard]] int text_width(const std::string& text) const {
    return static_cast<int>(std::ceil(canvas_.text_width(text)));
  }

  // The light comes from the top left of the picture.
  void shade() {
    const auto slope_at = [&](int x, int y) {
      const GridPoint rise = heights_.rise_at(x, y);
      return GroundSlope{rise.x / sheet_.metres_per_pixel(), -rise.y / sheet_.metres_per_pixel()};
    };
    ReliefShading shading;
    for_each_pixel([&](int x, int y) {
      if (!std::isnan(heights_.at(x, y))) shading.survey(heights_.at(x, y), slope_at(x, y));
    });
    for_each_pixel([&](int x, int y) {
      const double metres = heights_.at(x, y);
      if (std::isnan(metres)) return tint(x, y, kVoidInk, 1);
      tint(x, y, shading.colour(metres, slope_at(x, y)), 0.5);
    });
  }

  template <class Visit>
  void for_each_pixel(Visit visit) const {
    for (int y = 0; y < sheet_.height(); ++y) {
      for (int x = 0; x < sheet_.width(); ++x) visit(x, y);
    }
  }

  void draw_isolines(const PixelField& field, double interval, double width, Ink ink,
                     double strength) {
    for_each_pixel([&](int x, int y) {
      tint(x, y, ink,
           strength * std::min((width + 1) / 2 - field.distance_to_multiple(x, y, interval), 1.0));
    });
  }

  // A line between two places, or a point's mark at the first.
  void draw_symbol(CurveKind kind, GridPoint at, GridPoint to) {
    const auto stroke = [&](GridPoint a, GridPoint b) {
      canvas_.line({at.x + a.x, at.y + a.y}, {at.x + b.x, at.y + b.y}, 2, kBlackInk);
    };
    switch (kind) {
      case CurveKind::kRavine:
        return canvas_.line(at, to, 2, kRavineInk);
      case CurveKind::kRidge:
        return canvas_.line(at, to, 1.7, kRidgeInk);
      case CurveKind::kLevel:
        return canvas_.line(at, to, 1, kLevelInk);
      case CurveKind::kSummit:
        return canvas_.area(
            std::array<GridPoint, 3>{
                {{at.x, at.y - 8}, {at.x + 7, at.y + 5}, {at.x - 7, at.y + 5}}},
            kBlackInk);
      case CurveKind::kPass:
        for (const double side : {-1, 1}) {
          stroke({6 * side, -6}, {3 * side, 0});
          stroke({3 * side, 0}, {6 * side, 6});
        }
        return;
      case CurveKind::kPit:
        canvas_.line(at, at, 11, kBlackInk);
        return canvas_.line(at, at, 7, kPaper);
      default:
        return;
    }
  }

  // Unless it would leave the map, or come within `gap` pixels of an earlier label.
  bool label(int left, int top, const std::string& text, Ink ink, int gap = 3) {
    const Window box{left, top, left + text_width(text), top + kTextHeight};
    const Window around{box.x0 - gap, box.y0 - gap, box.x1 + gap, box.y1 + gap};
    if (!Window{0, 0, sheet_.width(), sheet_.height()}.contains(box) ||
        std::ranges::any_of(labels_,
                            [&](const Window& other) { return !other.clipped(around).empty(); })) {
      return false;
    }
    labels_.push_back(box);
    write(left, top, text, ink);
    return true;
  }

  [[nodiscard]] std::string height_text(double metres) const {
    return short_decimal(metres, relief_ < 100 ? 10 : 1);
  }

  // Along the top edge or the left one.
  void label_graticule(const PixelField& field, int dx, int dy, std::string_view sides) {
    const double interval = graticule_interval(field);
    for (int x = 2, y = 2; x < sheet_.width() && y < sheet_.height(); x += dx, y += dy) {
      if (!(field.distance_to_multiple(x, y, interval) <= 0.5)) continue;
      const double degrees = std::remainder(std::rint(field.at(x, y) / interval) * interval, 360);
      label(x + 4, y + 4, short_decimal(std::abs(degrees), 1e6) + ' ' + sides[degrees < 0 ? 1 : 0],
            kBlackInk);
    }
  }

  // In order of arrival, so the prominent ones get the room.
  void draw_points(CurveKind kind) {
    constexpr int kMostOfAKind = 40;
    int drawn = 0;
    for (const Curve& curve : map_.curves) {
      if (curve.kind != kind || ++drawn > kMostOfAKind) continue;
      const GridPoint at = sheet_.to_pixel(curve.vertices[0].position);
      const std::string text = height_text(curve.vertices[0].height.value);
      const auto x = static_cast<int>(at.x);
      const auto y = static_cast<int>(at.y);
      if (!label(x + 11, y - 7, text, kBlackInk))
        label(x - 10 - text_width(text), y - 7, text, kBlackInk);
      labels_.push_back({x - 6, y - 6, x + 7, y + 7});
      draw_symbol(kind, at, at);
    }
  }

  void label_contours() {
    constexpr int kGap = 90;
    for (const double interval : {kContoursPerIndex * interval_, interval_}) {
      for_each_pixel([&](int x, int y) {
        if (x % 8 != 0 || !(heights_.distance_to_multiple(x, y, interval) <= 0.5)) return;
        const std::string text =
            short_decimal(std::rint(heights_.at(x, y) / interval) * interval, 1e3);
        label(x - text_width(text) / 2, y - kTextHeight / 2, text, kContourInk, kGap);
      });
    }
  }

  void draw_legend() {
    const int top = sheet_.height() + 14;
    int left = 12;
    for (const auto& [kind, name] : {std::pair{CurveKind::kRavine, "ravine"},
                                     {CurveKind::kRidge, "ridge"},
                                     {CurveKind::kLevel, "level curve"},
                                     {CurveKind::kSummit, "summit"},
                                     {CurveKind::kPass, "pass"},
                                     {CurveKind::kPit, "pit"}}) {
      draw_symbol(kind, {left + (is_point(kind) ? 16.0 : 0), top + 7.0}, {left + 22.0, top + 7.0});
      write(left + 30, top, name, kBlackInk);
      left += 50 + text_width(name);
    }
    draw_north_arrow({kLegendWidth - 30.0, top + 22.0});

    const double metres = round_interval(200 * sheet_.metres_per_pixel());
    const double end = 12 + metres / sheet_.metres_per_pixel();
    const double bar = top + 42.0;
    canvas_.line({12, bar}, {end, bar}, 2, kBlackInk);
    for (const double x : {12.0, end}) canvas_.line({x, bar}, {x, bar - 8}, 2, kBlackInk);
    write(static_cast<int>(end) + 8, top + 32,
          (metres < 1000 ? short_decimal(metres, 1e3) + " m"
                         : short_decimal(metres / 1000, 1) + " km") +
              "    contours " + short_decimal(interval_, 1e3) + " m    surface within " +
              decimal(map_.max_error.value) + " m",
          kBlackInk);
  }

  // True north at the middle of the map.
  void draw_north_arrow(GridPoint centre) {
    const GridPoint rise = degrees_[1].rise_at(sheet_.width() / 2, sheet_.height() / 2);
    const double size = std::hypot(rise.x, rise.y);
    if (size == 0) return;
    const auto at = [&](double ahead, double aside) {
      return GridPoint{centre.x + (ahead * rise.x - aside * rise.y) / size,
                       centre.y + (ahead * rise.y + aside * rise.x) / size};
    };
    for (const GridPoint tail : {at(-22, 0), at(10, 6), at(10, -6)})
      canvas_.line(at(22, 0), tail, 2, kBlackInk);
    write(static_cast<int>(centre.x) - 5, static_cast<int>(centre.y) - 7, "N", kBlackInk);
  }

  const SketchMap& map_;
  MapSheet sheet_;
  Canvas canvas_;
  std::vector<Ink> ground_;
  PixelField heights_;
  std::array<PixelField, 2> degrees_;
  double relief_;    // metres
  double interval_;  // between contours, in metres
  std::vector<Window> labels_;
};

}  // namespace

void write_sketch_map(const std::filesystem::path& path, const SketchMap& map) {
  replace_file(path, MapPainter(map).paint());
}

}  // namespace terrace::inline cartography
