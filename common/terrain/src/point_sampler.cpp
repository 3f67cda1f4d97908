#include "terrace/terrain/point_sampler.hpp"

#include <cmath>

#include "terrace/core/levels.hpp"
#include "terrace/core/limits.hpp"

namespace terrace {
namespace {

// Each way of finding a point rounds differently, and must pick the same samples at a tie.
double snapped(double samples) {
  const double tie = std::round(2 * samples) / 2;
  return std::abs(samples - tie) < 1e-7 ? tie : samples;
}

}  // namespace

double error_gain(Interpolation method) {
  // The most that the sizes of a cubic's weights add up to.
  return method == Interpolation::kCubic ? 1.5625 : 1;
}

PointSampler::PointSampler(const DatasetInfo& dataset) {
  for (int level = dataset.finest_level; level <= std::max(dataset.coarsest_level, 0); ++level) {
    const DatasetInfo seen =
        seen_from({.geometry = dataset.geometry, .extent = dataset.extent}, level);
    Level own{level, seen.extent, columns_per_turn(seen.geometry, seen.extent).value_or(0)};
    for (const SourceLayer& layer : dataset.layers) {
      if (layer.level == level) std::ranges::copy(parts_of(layer), std::back_inserter(own.sources));
    }
    // A server of the first release does not say where its layers are.
    if (dataset.layers.empty()) own.sources = {seen.extent};
    levels_.push_back(std::move(own));
  }
}

std::optional<LevelPoint> PointSampler::locate(GridPoint point, int finest) const {
  if (!(std::abs(point.x) + std::abs(point.y) <= 2 * limits::kMaxCoordinate)) return std::nullopt;
  for (const Level& level : levels_) {
    const GridPoint own{snapped(std::ldexp(point.x, -level.level)),
                        snapped(std::ldexp(point.y, -level.level))};
    const SamplePos nearest = nearest_sample(own);
    const auto has_it = [&](const Window& window) {
      return std::ranges::any_of(std::array{0, -1, 1}, [&](int turns) {
        return window.contains(SamplePos{nearest.x + turns * level.turn, nearest.y});
      });
    };
    if (&level == &levels_.back() ? !has_it(level.extent)
                                  : std::ranges::none_of(level.sources, has_it)) {
      continue;
    }
    if (level.level >= finest) return LevelPoint{level.level, own};
    return LevelPoint{
        finest, {snapped(std::ldexp(point.x, -finest)), snapped(std::ldexp(point.y, -finest))}};
  }
  return std::nullopt;
}

std::optional<double> PointSampler::height(const LevelPoint& place, Interpolation method,
                                           const ReadSample& read) const {
  const Level& level = levels_[place.level - levels_.front().level];
  const double reach = method == Interpolation::kCubic ? 2 : 1;
  bool held = true;
  const double metres = interpolate(method, place.point, [&](SamplePos sample) -> double {
    bool inside = false;
    for (const std::int64_t shift : {std::int64_t{0}, -level.turn, level.turn}) {
      const SamplePos copy{sample.x + shift, sample.y};
      if (!level.extent.contains(copy)) continue;
      if (const auto found = read(copy)) return *found;
      inside = true;
    }
    if (inside && std::abs(static_cast<double>(sample.x) - place.point.x) < reach &&
        std::abs(static_cast<double>(sample.y) - place.point.y) < reach) {
      held = false;
    }
    return NAN;
  });
  return held ? std::optional(metres) : std::nullopt;
}

}  // namespace terrace
