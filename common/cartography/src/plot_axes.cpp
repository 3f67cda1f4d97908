#include "plot_axes.hpp"

#include <algorithm>
#include <cmath>

#include "terrace/core/round_numbers.hpp"

namespace terrace::inline cartography {

Axis::Axis(double least, double most, double first_pixel, double last_pixel)
    : first_pixel_(first_pixel),
      last_pixel_(last_pixel),
      step_(round_step_above(std::max(most - least, 0.01) / 8)),
      first_(std::floor(least / step_)),
      steps_(std::max(1.0, std::ceil(most / step_) - first_)) {}

Axis Axis::up_to(double most, double first_pixel, double last_pixel) {
  Axis axis(0, most, first_pixel, last_pixel);
  axis.steps_ = most / axis.step_;
  return axis;
}

double Axis::pixel(double value) const {
  return std::lerp(first_pixel_, last_pixel_, (value / step_ - first_) / steps_);
}

std::vector<double> Axis::marks() const {
  std::vector<double> values;
  for (int i = 0; i <= steps_; ++i) values.push_back((first_ + i) * step_);
  return values;
}

void draw_axes(Canvas& canvas, const Axis& across, const Axis& up) {
  constexpr Ink kRuleInk{221, 221, 221};
  const double top = up.pixel(up.marks().back());
  const double bottom = up.pixel(up.marks().front());
  const bool far = across.marks().back() >= 2000;
  for (const double mark : across.marks()) {
    const double x = across.pixel(mark);
    const std::string text =
        far ? rounded_text(mark / 1000, 4) + " km" : rounded_text(mark, 4) + " m";
    canvas.line({x, top}, {x, bottom}, 1, kRuleInk);
    canvas.text({x - canvas.text_width(text) / 2, bottom + 18}, text, kTextInk);
  }
  for (const double mark : up.marks()) {
    const double y = up.pixel(mark);
    const std::string text = rounded_text(mark, 4) + " m";
    canvas.line({kPlotLeft, y}, {kPlotRight, y}, 1, kRuleInk);
    canvas.text({kPlotLeft - 6 - canvas.text_width(text), y + 4}, text, kTextInk);
  }
}

}  // namespace terrace::inline cartography
