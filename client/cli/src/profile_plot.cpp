#include "profile_plot.hpp"

#include <cmath>
#include <iomanip>
#include <sstream>

namespace terrace {
namespace {

// The plot's frame within the picture, in pixels.
constexpr double kPlotLeft = 70;
constexpr double kPlotRight = 870;
constexpr double kPlotTop = 40;
constexpr double kPlotBottom = 310;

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

void draw_label(std::ostream& svg, double x, double y, const char* anchor,
                const std::string& text) {
  svg << "<text x='" << x << "' y='" << y << "' text-anchor='" << anchor << "'>" << text
      << "</text>\n";
}

void draw_axes(std::ostream& svg, const Axis& across, const Axis& up) {
  const bool far = across.marks().back() >= 2000;
  for (const double mark : across.marks()) {
    svg << "<path stroke='#ddd' d='M" << across.pixel(mark) << ' ' << kPlotTop << 'V' << kPlotBottom
        << "'/>\n";
    draw_label(svg, across.pixel(mark), kPlotBottom + 18, "middle",
               far ? decimal(mark / 1000) + " km" : decimal(mark) + " m");
  }
  for (const double mark : up.marks()) {
    svg << "<path stroke='#ddd' d='M" << kPlotLeft << ' ' << up.pixel(mark) << 'H' << kPlotRight
        << "'/>\n";
    draw_label(svg, kPlotLeft - 6, up.pixel(mark) + 4, "end", decimal(mark) + " m");
  }
}

void draw_stretch(std::ostream& svg, std::span<const Sounding> stretch, const Axis& across,
                  const Axis& up, double error) {
  const auto put = [&](const Sounding& point, double offset) {
    svg << across.pixel(point.station.distance.value) << ',' << up.pixel(point.height + offset)
        << ' ';
  };
  svg << "<polygon fill='#b5651d' fill-opacity='0.25' points='";
  for (const Sounding& point : stretch) put(point, error);
  for (std::size_t i = stretch.size(); i-- > 0;) put(stretch[i], -error);
  svg << "'/>\n<polyline fill='none' stroke='#8a4510' stroke-width='1.5' stroke-linejoin='round' "
         "stroke-linecap='round' points='";
  // The first point twice, so that a lone one shows as a dot.
  put(stretch.front(), 0);
  for (const Sounding& point : stretch) put(point, 0);
  svg << "'/>\n";
}

}  // namespace

std::string profile_plot(const PointHeights& soundings) {
  const std::vector<Sounding>& points = soundings.points;
  const double error = soundings.max_error.value;
  double lowest = NAN;
  double highest = NAN;
  for (const Sounding& point : points) {
    lowest = std::fmin(lowest, point.height);
    highest = std::fmax(highest, point.height);
  }
  if (std::isnan(lowest))
    throw Error(Fault::kBadRequest, "the whole track lies in voids; choose another");
  const Axis across(0, points.back().station.distance.value, kPlotLeft, kPlotRight);
  const Axis up(lowest - error, highest + error, kPlotBottom, kPlotTop);

  std::ostringstream svg;
  svg << std::fixed << std::setprecision(2)
      << "<svg xmlns='http://www.w3.org/2000/svg' width='900' height='340' viewBox='0 0 900 340' "
         "font-family='sans-serif' font-size='12'>\n<rect width='900' height='340' "
         "fill='white'/>\n";
  const auto height_text = [](double metres) { return decimal(std::round(metres * 100) / 100); };
  draw_label(svg, kPlotLeft, kPlotTop - 14, "start",
             "Heights from " + height_text(lowest) + " to " + height_text(highest) +
                 " m, each within " + decimal(error) + " m");
  draw_axes(svg, across, up);
  for (auto first = points.begin(); first != points.end();) {
    const auto end = std::find_if(first, points.end(), [&](const Sounding& point) {
      return std::isnan(point.height) || point.line != first->line;
    });
    if (end != first) draw_stretch(svg, {first, end}, across, up, error);
    first = std::max(end, first + 1);
  }
  svg << "</svg>\n";
  return svg.str();
}

}  // namespace terrace
