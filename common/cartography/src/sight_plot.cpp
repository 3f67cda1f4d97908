#include "terrace/cartography/sight_plot.hpp"

#include <algorithm>
#include <cmath>

#include "plot_axes.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/round_numbers.hpp"

namespace terrace::inline cartography {
namespace {

constexpr double kSightTop = 84;
constexpr double kSightBottom = 384;
constexpr Ink kRayInk{0, 84, 180};
constexpr Ink kEarthInk{236, 222, 200};
constexpr Ink kNoGroundInk{150, 150, 150};

Ink ink_of(Sight sight) {
  constexpr std::array<Ink, 4> kInks{{{0, 110, 50}, {190, 20, 20}, {190, 100, 0}, {80, 80, 80}}};
  return kInks[static_cast<int>(sight)];
}

std::string margin_text(const Clearance& least, const std::string& what) {
  const double metres = least.height.value.value;
  const double error = least.height.error.value;
  return what + " is " + rounded_text(std::abs(metres), std::abs(metres) < 10 ? 2 : 1) + " m" +
         (error >= 0.005 ? " (± " + bound_text(error) + ")" : "") +
         (metres < 0 ? " under" : " above") + " the ground at its lowest, " +
         length_text(least.distance.value) + " from the first place";
}

class SightPlot {
 public:
  SightPlot(const SightLine& line, const SightOptions& options, bool svg)
      : line_(line),
        options_(options),
        length_(line.length.value),
        start_(top_of(line.profile.front(), options.from_mast)),
        finish_(top_of(line.profile.back(), options.to_mast)),
        across_(Axis::up_to(length_, kPlotLeft, kPlotRight)),
        up_(height_axis()),
        canvas_(svg ? Canvas::Format::kSvg : Canvas::Format::kPng, kPlotWidth, 470, 12,
                svg ? 1 : 2) {}

  Bytes draw(const std::array<std::string, 2>& ends) {
    draw_axes(canvas_, across_, up_);
    const auto& points = line_.profile;
    for (auto first = points.begin(); first != points.end();) {
      const auto end = std::find_if(first, points.end(), [&](const SightPoint& point) {
        return point.ground.has_value() != first->ground.has_value();
      });
      if (first->ground) {
        draw_ground({first, end});
      } else {
        draw_gap(first->distance.value, end == points.end() ? length_ : end->distance.value);
      }
      first = end;
    }
    if (line_.ray.least) draw_ray(*line_.ray.least);
    write_words(ends);
    return canvas_.finish();
  }

 private:
  static double top_of(const SightPoint& end, Metres mast) {
    return end.ground ? end.ground->value.value + mast.value : NAN;
  }
  [[nodiscard]] double raised(const SightPoint& point, double errors) const {
    const double distance = point.distance.value;
    const Height ground = point.ground.value_or(Height{{NAN}, {}});
    return ground.value.value + errors * ground.error.value +
           options_.fall() * distance * (length_ - distance);
  }
  [[nodiscard]] double zone_edge(double distance, double side) const {
    return std::lerp(start_, finish_, distance / length_) +
           side * kClearFresnelShare * options_.fresnel_radius({distance}, {length_}).value;
  }
  [[nodiscard]] GridPoint at(double distance, double height) const {
    return {across_.pixel(distance), up_.pixel(height)};
  }

  [[nodiscard]] Axis height_axis() const {
    double lowest = NAN;
    double highest = NAN;
    for (const SightPoint& point : line_.profile) {
      lowest = std::fmin(lowest, std::fmin(raised(point, -1), zone_edge(point.distance.value, -1)));
      highest = std::fmax(highest, std::fmax(raised(point, 1), zone_edge(point.distance.value, 1)));
    }
    return std::isnan(lowest) ? Axis(0, 1, kSightBottom, kSightTop)
                              : Axis(lowest, highest, kSightBottom, kSightTop);
  }

  void draw_ground(std::span<const SightPoint> stretch) {
    const auto outline = [&](double errors) {
      std::vector<GridPoint> points;
      for (const SightPoint& point : stretch)
        points.push_back(at(point.distance.value, raised(point, errors)));
      return points;
    };
    std::vector<GridPoint> earth = outline(0);
    earth.insert(earth.end(), {{earth.back().x, kSightBottom}, {earth.front().x, kSightBottom}});
    canvas_.area(earth, kEarthInk, 0.8);
    std::vector<GridPoint> band = outline(1);
    const std::vector<GridPoint> underside = outline(-1);
    band.insert(band.end(), underside.rbegin(), underside.rend());
    canvas_.area(band, kBandInk, 0.35);
    canvas_.line(outline(0), 1.2, kGroundInk);
  }

  void draw_gap(double begin, double end) {
    const double left = across_.pixel(begin);
    canvas_.box({left, kSightTop}, {std::max(across_.pixel(end), left + 1), kSightBottom},
                kNoGroundInk, 0.35);
  }

  void draw_ray(const Clearance& least) {
    constexpr int kSteps = 200;
    std::vector<GridPoint> zone;
    for (int i = -kSteps; i <= kSteps; ++i) {
      const double distance = length_ * std::abs(i) / kSteps;
      zone.push_back(at(distance, zone_edge(distance, i < 0 ? -1 : 1)));
    }
    canvas_.area(zone, kRayInk, 0.15);
    canvas_.line(at(0, start_), at(length_, finish_), 1.5, kRayInk);
    canvas_.line(at(0, start_ - options_.from_mast.value), at(0, start_), 3, kTextInk);
    canvas_.line(at(length_, finish_ - options_.to_mast.value), at(length_, finish_), 3, kTextInk);
    const double ray = zone_edge(least.distance.value, 0);
    const GridPoint ground = at(least.distance.value, ray - least.height.value.value);
    canvas_.line(at(least.distance.value, ray), ground, 1.5, ink_of(line_.ray.sight));
    canvas_.line(ground, ground, 7, ink_of(line_.ray.sight));
  }

  void write_words(const std::array<std::string, 2>& ends) {
    const std::vector<std::string> sentences = sight_sentences(line_, options_);
    canvas_.set_font(13, true);
    canvas_.text({20, 24}, sentences.front(), ink_of(line_.ray.sight));
    canvas_.set_font(12);
    if (line_.fresnel) canvas_.text({20, 44}, sentences.back(), ink_of(line_.fresnel->sight));
    const std::string first = ends[0] + ", mast " + length_text(options_.from_mast.value);
    const std::string second = ends[1] + ", mast " + length_text(options_.to_mast.value);
    canvas_.text({kPlotLeft, kSightTop - 10}, first, kTextInk);
    canvas_.text({kPlotRight - canvas_.text_width(second), kSightTop - 10}, second, kTextInk);

    GridPoint pen{kPlotLeft, kSightBottom + 46};
    const auto key = [&](Ink ink, double opacity, const std::string& words) {
      canvas_.box({pen.x, pen.y - 10}, {pen.x + 18, pen.y + 1}, ink, opacity);
      canvas_.text({pen.x + 24, pen.y}, words, kTextInk);
      pen.x += 48 + canvas_.text_width(words);
    };
    key(kBandInk, 0.35, "where the ground may be");
    if (line_.fresnel) key(kRayInk, 0.15, "60% of the first Fresnel zone");
    if (!std::ranges::all_of(line_.profile,
                             [](const SightPoint& at) { return at.ground.has_value(); }))
      key(kNoGroundInk, 0.35, "no heights");
    canvas_.text({kPlotLeft, kSightBottom + 70},
                 length_text(length_) + " on a true bearing of " + rounded_text(line_.bearing, 1) +
                     "°. The Earth's bulge is added to the ground, for a k-factor of " +
                     rounded_text(options_.k(), 2) + ".",
                 kTextInk);
  }

  const SightLine& line_;
  const SightOptions& options_;
  double length_;
  double start_;  // the ray's heights at its ends
  double finish_;
  Axis across_;
  Axis up_;
  Canvas canvas_;
};

}  // namespace

std::vector<std::string> sight_sentences(const SightLine& line, const SightOptions& options) {
  if (!line.ray.least) return {"unknown: an end lies on or beside ground with no height"};
  constexpr std::array kRayWords{
      "visible: ", "hidden: ", "uncertain: ", "unknown: some ground has no height; elsewhere "};
  std::vector sentences{kRayWords[static_cast<int>(line.ray.sight)] +
                        margin_text(*line.ray.least, "the ray")};
  if (line.fresnel && line.fresnel->least) {
    constexpr std::array kZoneWords{"clear", "obstructed", "uncertain", "unknown"};
    sentences.push_back("Fresnel zone at " + decimal(options.megahertz.value_or(0)) + " MHz " +
                        kZoneWords[static_cast<int>(line.fresnel->sight)] + ": " +
                        margin_text(*line.fresnel->least, "60% of it"));
  }
  return sentences;
}

Bytes sight_plot(const SightLine& line, const SightOptions& options,
                 const std::array<std::string, 2>& ends, bool svg) {
  return SightPlot(line, options, svg).draw(ends);
}

}  // namespace terrace::inline cartography
