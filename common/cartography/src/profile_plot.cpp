#include "terrace/cartography/profile_plot.hpp"

#include <cmath>

#include "canvas.hpp"
#include "terrace/core/error.hpp"

namespace terrace::inline cartography {
namespace {

// The plot's frame within the picture, in pixels.
constexpr double kPlotLeft = 70;
constexpr double kPlotRight = 870;
constexpr double kPlotTop = 40;
constexpr double kPlotBottom = 310;

constexpr Ink kTextInk{0, 0, 0};
constexpr Ink kRuleInk{221, 221, 221};
constexpr Ink kBandInk{181, 101, 29};
constexpr Ink kGroundInk{138, 69, 16};

// Runs between multiples of a round step.
class Axis {
 public:
  Axis(double least, double most, double first_pixel, double last_pixel)
      : first_pixel_(first_pixel), last_pixel_(last_pixel) {
    const double rough = std::max(most - least, 0.01) / 8;
    const double power = std::pow(10, std::floor(std::log10(rough)));
    for (const double multiple : {10, 5, 2, 1}) {
      if (multiple * power >= rough) step_ = multiple * power;
    }
    first_ = std::floor(least / step_);
    steps_ = std::max(1, static_cast<int>(std::ceil(most / step_) - first_));
  }

  [[nodiscard]] double pixel(double value) const {
    return std::lerp(first_pixel_, last_pixel_, (value / step_ - first_) / steps_);
  }
  [[nodiscard]] std::vector<double> marks() const {
    std::vector<double> values;
    for (int i = 0; i <= steps_; ++i)
      values.push_back(std::round((first_ + i) * step_ * 1e4) / 1e4 + 0.0);
    return values;
  }

 private:
  double first_pixel_;
  double last_pixel_;
  double step_ = 1;
  double first_ = 0;
  int steps_ = 1;
};

void draw_axes(Canvas& canvas, const Axis& across, const Axis& up) {
  const bool far = across.marks().back() >= 2000;
  for (const double mark : across.marks()) {
    const double x = across.pixel(mark);
    const std::string text = far ? decimal(mark / 1000) + " km" : decimal(mark) + " m";
    canvas.line({x, kPlotTop}, {x, kPlotBottom}, 1, kRuleInk);
    canvas.text({x - canvas.text_width(text) / 2, kPlotBottom + 18}, text, kTextInk);
  }
  for (const double mark : up.marks()) {
    const double y = up.pixel(mark);
    const std::string text = decimal(mark) + " m";
    canvas.line({kPlotLeft, y}, {kPlotRight, y}, 1, kRuleInk);
    canvas.text({kPlotLeft - 6 - canvas.text_width(text), y + 4}, text, kTextInk);
  }
}

void draw_stretch(Canvas& canvas, std::span<const ProfilePoint> stretch, const Axis& across,
                  const Axis& up, double error) {
  const auto shifted_by = [&](double metres) {
    std::vector<GridPoint> line;
    for (const ProfilePoint& point : stretch)
      line.push_back({across.pixel(point.distance.value), up.pixel(point.height + metres)});
    return line;
  };
  std::vector<GridPoint> band = shifted_by(error);
  const std::vector<GridPoint> underside = shifted_by(-error);
  band.insert(band.end(), underside.rbegin(), underside.rend());
  canvas.area(band, kBandInk, 0.25);
  canvas.line(shifted_by(0), 1.5, kGroundInk);
}

}  // namespace

Bytes profile_plot(std::span<const ProfilePoint> points, Metres max_error) {
  const double error = max_error.value;
  double lowest = NAN;
  double highest = NAN;
  for (const ProfilePoint& point : points) {
    lowest = std::fmin(lowest, point.height);
    highest = std::fmax(highest, point.height);
  }
  if (std::isnan(lowest))
    throw Error(Fault::kBadRequest, "the whole track lies in voids; choose another");
  const Axis across(0, points.back().distance.value, kPlotLeft, kPlotRight);
  const Axis up(lowest - error, highest + error, kPlotBottom, kPlotTop);

  Canvas canvas(Canvas::Format::kSvg, 900, 340, 12);
  const auto height_text = [](double metres) { return decimal(std::round(metres * 100) / 100); };
  canvas.text({kPlotLeft, kPlotTop - 14},
              "Heights from " + height_text(lowest) + " to " + height_text(highest) +
                  " m, each within " + decimal(error) + " m",
              kTextInk);
  draw_axes(canvas, across, up);
  for (auto first = points.begin(); first != points.end();) {
    const auto end = std::find_if(first, points.end(), [&](const ProfilePoint& point) {
      return std::isnan(point.height) || point.line != first->line;
    });
    if (end != first) draw_stretch(canvas, {first, end}, across, up, error);
    first = std::max(end, first + 1);
  }
  return canvas.finish();
}

}  // namespace terrace::inline cartography
