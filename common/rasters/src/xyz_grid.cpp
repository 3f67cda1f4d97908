#include <cmath>
#include <unordered_set>

#include "terrace/core/limits.hpp"
#include "text_grid.hpp"
#include "xyz_points.hpp"

namespace terrace::inline rasters {
namespace {

constexpr std::int64_t kPointsAtOnce = std::int64_t{1} << 20;

[[noreturn]] void refuse_as_scattered(const SourceFile& file) {
  file.refuse("holds scattered points, not a regular grid; grid them first, as gdal_grid does");
}

// Evenly spaced positions along one axis.
struct XyzAxis {
  double first = 0;
  double step = 0;  // 0 if there is one position
  std::int64_t count = 1;

  [[nodiscard]] std::int64_t index_of(double position) const {
    return step == 0 ? 0 : std::llround((position - first) / step);
  }
};

// Positions may be rounded, and whole rows may be missing.
XyzAxis fit_axis(const std::unordered_set<double>& positions, const SourceFile& file) {
  std::vector<double> sorted(positions.begin(), positions.end());
  std::ranges::sort(sorted);
  std::vector<double> gaps;
  for (std::size_t i = 1; i < sorted.size(); ++i) {
    const double gap = sorted[i] - sorted[i - 1];
    if (gap > std::abs(sorted[i]) * 1e-12) gaps.push_back(gap);
  }
  if (gaps.empty()) return {sorted.front()};
  std::ranges::sort(gaps);
  double sum = 0;
  double steps = 0;
  for (const double gap : gaps) {
    steps += std::round(gap / (steps == 0 ? gap : sum / steps));
    sum += gap;
  }
  if (!(steps < limits::kMaxCoordinate)) refuse_as_scattered(file);
  const XyzAxis axis{sorted.front(), (sorted.back() - sorted.front()) / steps,
                     std::llround(steps) + 1};
  for (const double position : sorted) {
    const double index = (position - axis.first) / axis.step;
    if (std::abs(index - std::round(index)) > 0.1) refuse_as_scattered(file);
  }
  return axis;
}

using PlacedHeight = std::pair<std::int64_t, double>;

// Writes heights at their offsets, a page at a time. A place may be given twice, if alike.
void place_heights(std::vector<PlacedHeight>& heights, const SpilledRaster& place,
                   const SourceFile& file) {
  constexpr std::int64_t kPage = 512;
  std::ranges::sort(heights, {}, &PlacedHeight::first);
  std::vector<double> page;
  for (auto first = heights.begin(); first != heights.end();) {
    const std::int64_t start = first->first;
    const auto end =
        std::ranges::lower_bound(first, heights.end(), start + kPage, {}, &PlacedHeight::first);
    page.resize((end - 1)->first - start + 1);
    place.read_run(start, page);
    for (; first != end; ++first) {
      double& held = page[first->first - start];
      if (!std::isnan(held) && held != first->second) {
        file.refuse("gives one point the heights " + decimal(held) + " and " +
                    decimal(first->second) + "; keep one row for each point");
      }
      held = first->second;
    }
    place.write_run(start, page);
  }
  heights.clear();
}

}  // namespace

std::optional<StoredRaster> read_xyz_grid(const SourceFile& file, SpillFile& spill) {
  XyzPoints survey(file);
  if (!survey.is_table()) return std::nullopt;
  std::unordered_set<double> eastings;
  std::unordered_set<double> northings;
  std::int64_t count = 0;
  for (; const auto point = survey.next(); ++count) {
    eastings.insert(point->x);
    northings.insert(point->y);
    if (eastings.size() + northings.size() > limits::kMaxXyzPositions) refuse_as_scattered(file);
  }
  const XyzAxis x = fit_axis(eastings, file);
  const XyzAxis y = fit_axis(northings, file);
  if (x.step == 0 && y.step == 0) file.refuse("holds a single point; give a grid of them");
  // Scattered points lie on a grid too: that of their last decimal, which they leave nearly empty.
  constexpr std::int64_t kMostCellsPerPoint = 20;
  const Window window{0, 0, x.count, y.count};
  if (window.area() / kMostCellsPerPoint > count) refuse_as_scattered(file);

  const SpilledRaster place(spill, window);
  const std::vector<double> voids(std::min(window.area(), kPointsAtOnce), kVoidHeight);
  for (std::int64_t done = 0; done < window.area(); done += kPointsAtOnce) {
    place.write_run(done, std::span(voids).first(std::min(window.area() - done, kPointsAtOnce)));
  }
  XyzPoints points(file);
  std::vector<PlacedHeight> heights;
  while (const auto point = points.next()) {
    const SamplePos sample{x.index_of(point->x), y.count - 1 - y.index_of(point->y)};
    if (!window.contains(sample)) file.refuse("changed while it was read; import it again");
    if (!std::isnan(point->z)) heights.emplace_back(window.offset_of(sample), point->z);
    if (std::ssize(heights) == kPointsAtOnce) place_heights(heights, place, file);
  }
  place_heights(heights, place, file);

  StoredRaster raster{
      .format = "XYZ",
      .window = window,
      .geometry = {.origin = {x.first, y.first + y.step * static_cast<double>(y.count - 1)},
                   .column = {x.step == 0 ? y.step : x.step, 0},
                   .row = {0, y.step == 0 ? -x.step : -y.step}},
      .unit = points.unit(),
      .named_depth = points.named_depth(),
      .read = std::bind_front(&SpilledRaster::read, place)};
  if (const auto doubt = points.mark().doubt()) raster.doubts.push_back(*doubt);
  return raster;
}

}  // namespace terrace::inline rasters
