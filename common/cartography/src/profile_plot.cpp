#include "terrace/cartography/profile_plot.hpp"

#include <cmath>

#include "plot_axes.hpp"
#include "terrace/core/error.hpp"

namespace terrace::inline cartography {
namespace {

constexpr double kPlotTop = 40;
constexpr double kPlotBottom = 310;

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

  Canvas canvas(Canvas::Format::kSvg, kPlotWidth, 340, 12);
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
