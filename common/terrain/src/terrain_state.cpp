#include "terrain_state.hpp"

#include <cmath>
#include <utility>

#include "terrace/quadtree/dependency_graph.hpp"

namespace terrace {
namespace {

// A sample's own coordinates come back from a CRS this close to whole, and must mean that sample.
constexpr double kSnap = 1e-7;

// Where a coordinate lies among the cells between `first` and `last`.
struct InCell {
  std::int64_t cell = 0;
  double share = 0;
};

std::optional<InCell> locate(double position, std::int64_t first, std::int64_t last) {
  const double offset = position - static_cast<double>(first);
  if (std::isnan(offset) || offset < -kSnap || offset > static_cast<double>(last - first) + kSnap)
    return std::nullopt;
  const auto cell = std::min(static_cast<std::int64_t>(offset + kSnap),
                             std::max<std::int64_t>(last - first - 1, 0));
  const double share = offset - static_cast<double>(cell);
  if (share < kSnap) return InCell{first + cell, 0};
  return InCell{first + cell, share > 1 - kSnap ? 1 : share};
}

}  // namespace

void Terrain::State::look_at(const DatasetInfo& stored, View view) {
  dataset = seen_from(stored, view.level);
  latest_revision = std::exchange(dataset.revision, revisions.front());
  sampler.emplace(dataset);
  level = view.level;
  stride = view.stride;
  frame = region.window.joined(region.wrapped.shifted(wrap(), 0));
  const GridGeometry steps{.column = dataset.geometry.column, .row = dataset.geometry.row};
  per_x = steps.to_grid({1, 0});
  per_y = steps.to_grid({0, 1});
}

GridPoint Terrain::State::to_frame(MapPoint place) const {
  const GridGeometry& geometry = dataset.geometry;
  if (geometry.geographic) {
    const double middle = geometry.to_map({static_cast<double>(frame.x0 + frame.x1 - 1) / 2, 0}).x;
    if (std::abs(place.x - middle) > 180) place.x -= 360 * std::round((place.x - middle) / 360);
  }
  const MapPoint from_origin{place.x - geometry.origin.x, place.y - geometry.origin.y};
  return {from_origin.x * per_x.x + from_origin.y * per_y.x,
          from_origin.x * per_x.y + from_origin.y * per_y.y};
}

std::optional<SampleHeight> Terrain::State::at(SamplePos sample) const {
  if (sample.x >= region.window.x1) {
    if (region.wrapped.empty()) return std::nullopt;
    sample.x -= wrap();
  }
  return held_at(sample);
}

std::optional<SampleHeight> Terrain::State::held_at(SamplePos sample) const {
  if (!pieced()) return answers.front().at(sample);
  for (std::size_t i = 0; i < shares.size(); ++i) {
    if (shares[i].samples.contains(sample)) return answers[i].at(shares[i].in_answer(sample));
  }
  return std::nullopt;
}

bool Terrain::State::holds(SamplePos sample) const {
  if (!pieced()) return region.contains(sample);
  return std::ranges::any_of(shares,
                             [&](const Share& share) { return share.samples.contains(sample); });
}

std::optional<SampleHeight> Terrain::State::interpolated(MapPoint place,
                                                         Interpolation method) const {
  GridPoint point = to_frame(place);
  if (!region.wrapped.empty() && point.x >= static_cast<double>(region.window.x1))
    point.x -= static_cast<double>(wrap());
  const std::optional<LevelPoint> located = sampler->locate(point, 0);
  if (!located) return std::nullopt;
  const std::int64_t spacing = std::int64_t{1} << located->level;
  Ticks worst = 0;
  const auto ticks = sampler->height(*located, method, [&](SamplePos own) -> std::optional<double> {
    const SamplePos sample{own.x * spacing, own.y * spacing};
    if (!holds(sample)) return std::nullopt;
    const SampleHeight height = held_at(sample).value_or(SampleHeight{NAN});
    worst = std::max(worst, height.error);
    return height.ticks;
  });
  if (!ticks) return std::nullopt;
  return SampleHeight{*ticks, round_error_up(error_gain(method) * worst)};
}

void Terrain::State::read(const Window& window, std::span<double> metres,
                          Surface::Decoded decoded) const {
  std::ranges::fill(metres, NAN);
  const Window unwrapped = window.shifted(-wrap(), 0);
  for (std::size_t i = 0; i < answers.size(); ++i) {
    const Share* share = pieced() ? &shares[i] : nullptr;
    answers[i].paint(region.window.clipped(window), share, window, metres, decoded);
    if (!region.wrapped.empty())
      answers[i].paint(region.wrapped.clipped(unwrapped), share, unwrapped, metres, decoded);
  }
}

GroundAxes Terrain::State::axes_at(MapPoint place) const {
  const Plan& plan = answers.front().delivery().plan;
  if (plan.ground.empty()) {
    const MapPoint unit = dataset.geometry.metres_per_unit(place);
    return {{unit.x, 0}, {0, unit.y}};
  }
  if (plan.ground.size() == 1) return plan.ground.front();
  const GridPoint point = to_frame(place);
  const Window window =
      coarsened_around(plan.region.window, pieced() ? shares.front().halvings : 0);
  const auto weight = [](double at, std::int64_t first, std::int64_t count, std::size_t node) {
    const double half = std::max(static_cast<double>(count - 1), 1.0) / 2;
    const double nodes = std::clamp((at - static_cast<double>(first)) / half, 0.0, 2.0);
    return std::max(0.0, 1 - std::abs(nodes - static_cast<double>(node)));
  };
  GroundAxes sum{{}, {}};
  for (std::size_t i = 0; i < plan.ground.size(); ++i) {
    const double share = weight(point.x, window.x0, window.width(), i % 3) *
                         weight(point.y, window.y0, window.height(), i / 3);
    const auto& [x, y] = plan.ground[i];
    sum = {{sum.x.x + share * x.x, sum.x.y + share * x.y},
           {sum.y.x + share * y.x, sum.y.y + share * y.y}};
  }
  return sum;
}

std::optional<GroundFacet> Terrain::State::ground_at(GridPoint point) const {
  const auto x = locate(point.x, frame.x0, frame.x1 - 1);
  const auto y = locate(point.y, frame.y0, frame.y1 - 1);
  if (!x || !y) return std::nullopt;
  if (!pieced()) {
    const GridPoint snapped{static_cast<double>(x->cell) + x->share,
                            static_cast<double>(y->cell) + y->share};
    if (auto plain = answers.front().plain_facet_at(snapped, {x->cell, y->cell})) return plain;
  }
  const auto [right, lower] =
      CellTriangle::under(has_main_diagonal(x->cell, y->cell), x->share, y->share);
  const SamplePos corner{x->cell + (right ? 1 : 0), y->cell + (lower ? 1 : 0)};
  const double across = right ? 1 - x->share : x->share;
  const double down = lower ? 1 - y->share : y->share;
  const std::array weights{1 - across - down, across, down};
  const std::array heights{at(corner), at({corner.x + (right ? -1 : 1), corner.y}),
                           at({corner.x, corner.y + (lower ? -1 : 1)})};
  GroundFacet ground;
  for (std::size_t i = 0; i < heights.size(); ++i) {
    const std::optional<SampleHeight>& height = heights[i];
    if (weights[i] == 0) continue;
    if (!height) return std::nullopt;
    ground.facet.height += weights[i] * height->ticks;
    ground.error = std::max(ground.error, height->error);
  }
  const auto rise = [&](const std::optional<SampleHeight>& other, bool backwards) {
    const std::optional<SampleHeight>& own = heights[0];
    return own && other ? (other->ticks - own->ticks) * (backwards ? -1 : 1) : 0;
  };
  ground.facet.rise_x = rise(heights[1], right);
  ground.facet.rise_y = rise(heights[2], lower);
  return ground;
}

}  // namespace terrace
