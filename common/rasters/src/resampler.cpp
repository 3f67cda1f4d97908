#include "resampler.hpp"

#include <cmath>

#include "terrace/geodesy/projector.hpp"

namespace terrace::inline rasters {
namespace {

// `heights` fills `window`, and all else is void.
double bilinear_at(GridPoint point, const Window& window, std::span<const double> heights) {
  const auto height_at = [&](double x, double y) {
    const SamplePos sample{static_cast<std::int64_t>(x), static_cast<std::int64_t>(y)};
    return window.contains(sample) ? heights[window.offset_of(sample)] : kVoidHeight;
  };
  if (!(std::abs(point.x) + std::abs(point.y) < 1e15)) return kVoidHeight;
  const double nearest = height_at(std::floor(point.x + 0.5), std::floor(point.y + 0.5));
  if (std::isnan(nearest)) return kVoidHeight;
  const GridPoint first{std::floor(point.x), std::floor(point.y)};
  double rise = 0;
  double weights = 0;
  for (const double y : {first.y, first.y + 1}) {
    for (const double x : {first.x, first.x + 1}) {
      const double height = height_at(x, y);
      if (std::isnan(height)) continue;
      const double weight = (1 - std::abs(point.x - x)) * (1 - std::abs(point.y - y));
      rise += weight * (height - nearest);
      weights += weight;
    }
  }
  return nearest + rise / weights;
}

}  // namespace

Resampler::Resampler(const Source& source, Abutters abutters, const GridGeometry& grid)
    : source_(source),
      abutters_(std::move(abutters)),
      grid_(grid),
      to_source_(grid, source.geometry(), centre_of(source.window())) {}

void Resampler::read(const Window& window, std::span<double> metres) const {
  const std::vector<GridPoint> points = to_source_.map(window);
  interpolate(points, metres);
  measure(window, metres, samples_around(points).clipped(source_.window()));
}

std::vector<double> Resampler::read_with_rim(const Window& window) const {
  const Window& own = source_.window();
  std::vector<double> heights(window.area(), kVoidHeight);
  std::vector<double> part_heights;
  const auto paste = [&](const Source& from, const Window& place) {
    const Window part = window.clipped(place);
    if (part.empty()) return;
    part_heights.resize(part.area());
    from.read(part.shifted(-place.x0, -place.y0), part_heights);
    for (auto y = part.y0; y < part.y1; ++y) {
      for (auto x = part.x0; x < part.x1; ++x) {
        const double height = part_heights[part.offset_of({x, y})];
        if (place == own || (!own.contains(SamplePos{x, y}) && !std::isnan(height)))
          heights[window.offset_of({x, y})] = height;
      }
    }
  };
  paste(source_, own);
  if (own.contains(window)) return heights;
  for (const auto& [other, place] : abutters_) paste(*other, place);
  return heights;
}

void Resampler::interpolate(std::span<const GridPoint> points, std::span<double> metres) const {
  constexpr std::int64_t kMostSamples = std::int64_t{1} << 20;
  const Window& own = source_.window();
  const Window under = samples_around(points).clipped({-1, -1, own.x1 + 1, own.y1 + 1});
  if (under.area() > kMostSamples) {
    const std::size_t half = points.size() / 2;
    interpolate(points.first(half), metres.first(half));
    interpolate(points.subspan(half), metres.subspan(half));
    return;
  }
  const std::vector<double> heights = read_with_rim(under);
  // A mapping is out by up to a thousandth of a cell, which must open no gap to an abutter.
  const auto is_own = [](double at, std::int64_t size) {
    return at > -0.502 && at < static_cast<double>(size) - 0.498;
  };
  for (std::size_t i = 0; i < points.size(); ++i) {
    metres[i] = is_own(points[i].x, own.x1) && is_own(points[i].y, own.y1)
                    ? bilinear_at(points[i], under, heights)
                    : kVoidHeight;
  }
}

void Resampler::measure(const Window& window, std::span<const double> metres,
                        const Window& under) const {
  const GridMapping to_grid(source_.geometry(), grid_, centre_of(window));
  const GridPoint first{static_cast<double>(window.x0), static_cast<double>(window.y0)};
  const GridPoint last{static_cast<double>(window.x1 - 1), static_cast<double>(window.y1 - 1)};
  double worst = 0;
  std::vector<double> heights;
  for_each_chunk(under, 1024, 256, [&](const Window& part) {
    heights.resize(part.area());
    source_.read(part, heights);
    const std::vector<GridPoint> points = to_grid.map(part);
    for (std::size_t i = 0; i < points.size(); ++i) {
      const GridPoint at = points[i];
      if (at.x < first.x || at.x > last.x || at.y < first.y || at.y > last.y) continue;
      worst = std::fmax(worst, std::abs(bilinear_at(at, window, metres) - heights[i]));
    }
  });
  double known = worst_error_;
  while (worst > known && !worst_error_.compare_exchange_weak(known, worst)) {
  }
}

}  // namespace terrace::inline rasters
