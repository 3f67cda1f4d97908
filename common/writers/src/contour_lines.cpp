#include "terrace/writers/contour_lines.hpp"

#include <gdal_alg.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "raster_writers.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"

namespace terrace::inline writers {

void trace_contours(
    const HeightField& field, double interval,
    const std::function<void(double height, std::span<const GridPoint> line)>& take) {
  constexpr double kNoData = -1e30;
  // No exception may pass through GDAL.
  std::vector<std::pair<double, std::vector<GridPoint>>> ended;
  const auto keep = [](double height, int count, double* x, double* y, void* data) {
    auto& line = static_cast<decltype(ended)*>(data)->emplace_back(height, count).second;
    for (int i = 0; i < count; ++i) line[i] = {x[i] - 0.5, y[i] - 0.5};
    return CE_None;
  };
  const auto pass_on = [&] {
    for (auto& [height, line] : std::exchange(ended, {})) {
      for (GridPoint& point : line)
        point = {point.x + static_cast<double>(field.window.x0),
                 point.y + static_cast<double>(field.window.y0)};
      take(height, line);
    }
  };
  const GdalScope gdal;
  std::unique_ptr<void, decltype(&GDAL_CG_Destroy)> tracer(
      GDAL_CG_Create(static_cast<int>(field.window.width()),
                     static_cast<int>(field.window.height()), TRUE, kNoData, interval, 0, keep,
                     &ended),
      GDAL_CG_Destroy);
  std::vector<double> above;
  double crossings = 0;
  for_each_row(field, [&](std::span<const double> row) {
    above.resize(row.size(), kVoidHeight);
    for (std::size_t x = 0; x < row.size(); ++x) {
      for (const double other : {above[x], row[x > 0 ? x - 1 : 0]})
        crossings += std::fmax(std::abs(row[x] - other) / interval, 0);
    }
    if (crossings > limits::kMaxContourPoints) {
      throw Error(Fault::kTooLarge,
                  "the contours have over " + std::to_string(limits::kMaxContourPoints) +
                      " points; give a larger interval, a coarser resolution or a smaller region");
    }
    above.assign(row.begin(), row.end());
    std::vector<double> fed = above;
    std::ranges::replace_if(fed, [](double height) { return std::isnan(height); }, kNoData);
    GDAL_CG_FeedLine(tracer.get(), fed.data());
    pass_on();
  });
  // The lines that reach the last row end only now.
  tracer.reset();
  pass_on();
}

}  // namespace terrace::inline writers
