#include "terrace/analysis/slopes.hpp"

#include <cmath>
#include <numbers>

#include "terrace/core/levels.hpp"
#include "terrace/geodesy/ground_axes.hpp"

namespace terrace::inline analysis {
namespace {

// A projection's scale is looked up once for so many samples of a row.
constexpr std::int64_t kSamplesPerScale = 256;

// Takes rises from sample to sample to slopes on the ground.
struct CellSides {
  CellSides(const GridGeometry& grid, GridPoint at) {
    GroundAxes axes = ground_axes(grid, grid.to_map(at));
    // Cells have no width at a pole.
    if (grid.geographic) axes.x.x = std::max(axes.x.x, axes.y.y / 100);
    across = axes.to_metres(grid.column);
    down = axes.to_metres(grid.row);
    area = across.x * down.y - across.y * down.x;
  }

  [[nodiscard]] GroundSlope slope(double along_row, double along_column) const {
    return {(along_row * down.y - along_column * across.y) / area,
            (along_column * across.x - along_row * down.x) / area};
  }

  // The rises that errors of a metre can make fill an octagon, with these corners and their
  // opposites.
  [[nodiscard]] double gain() const {
    double most = 0;
    for (const GroundSlope corner : {slope(1, 0.5), slope(0.5, 1), slope(-0.5, 1), slope(-1, 0.5)})
      most = std::max(most, std::hypot(corner.east, corner.north));
    return most;
  }

  MapPoint across;
  MapPoint down;
  double area = 0;
};

SlopeSample slope_around(const double* middle, std::int64_t stride, const CellSides& sides) {
  SlopeSample sample{*middle, {}, !std::isnan(*middle)};
  double along_row = 0;
  double along_column = 0;
  for (int i = 0; i < 9; ++i) {
    const int right = i % 3 - 1;
    const int down = i / 3 - 1;
    double rise = middle[down * stride + right] - *middle;
    sample.whole &= !std::isnan(rise);
    if (std::isnan(rise)) rise = *middle - middle[-down * stride - right];
    if (std::isnan(rise)) continue;
    along_row += right * (down == 0 ? 2 : 1) * rise;
    along_column += down * (right == 0 ? 2 : 1) * rise;
  }
  sample.slope = sides.slope(along_row / 8, along_column / 8);
  return sample;
}

}  // namespace

std::vector<SlopeSample> slopes_in(const HeightField& field, const Window& part) {
  const Window around = widened(part, 1);
  const std::vector<double> metres = values_in(field, around);
  std::vector<SlopeSample> samples;
  samples.reserve(part.area());
  for (auto y = part.y0; y < part.y1; ++y) {
    for (auto x = part.x0; x < part.x1;) {
      const std::int64_t end = std::min(x + kSamplesPerScale, part.x1);
      const CellSides sides(field.geometry,
                            {static_cast<double>(x + end - 1) / 2, static_cast<double>(y)});
      for (const double gain = sides.gain(); x < end; ++x)
        samples.emplace_back(slope_around(&metres[around.offset_of({x, y})], around.width(), sides))
            .gain = gain;
    }
  }
  return samples;
}

double degrees_of(double rise) {
  return std::atan(rise) * 180 / std::numbers::pi;
}

}  // namespace terrace::inline analysis
