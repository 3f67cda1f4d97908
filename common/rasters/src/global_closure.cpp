#include "global_closure.hpp"

#include <cmath>
#include <vector>

namespace terrace::inline rasters {
namespace {

// The mean of a few meridians, since a fine level's row has millions.
double pole_height(const Window& globe, const WindowReader& read, std::int64_t row) {
  constexpr int kMeridians = 16;
  double sum = 0;
  int count = 0;
  for (int i = 0; i < kMeridians; ++i) {
    const std::int64_t x = globe.x1 * i / kMeridians;
    double height = NAN;
    read({x, row, x + 1, row + 1}, {&height, 1});
    if (std::isnan(height)) continue;
    sum += height;
    ++count;
  }
  return count == 0 ? NAN : sum / count;
}

}  // namespace

void close_globe(const Window& globe, const WindowReader& read, const Window& window,
                 std::span<double> metres) {
  if (window.x0 <= globe.x1 && globe.x1 < window.x1) {
    std::vector<double> first(window.height());
    read({0, window.y0, 1, window.y1}, first);
    for (auto y = window.y0; y < window.y1; ++y)
      metres[window.offset_of({globe.x1, y})] = first[y - window.y0];
  }
  for (const std::int64_t row : {globe.y0, globe.y1 - 1}) {
    if (row < window.y0 || row >= window.y1) continue;
    const double pole = pole_height(globe, read, row);
    for (double& height : metres.subspan(window.offset_of({window.x0, row}), window.width())) {
      if (!std::isnan(height) && !std::isnan(pole)) height = pole;
    }
  }
}

}  // namespace terrace::inline rasters
