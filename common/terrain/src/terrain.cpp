#include <cmath>
#include <utility>

#include "terrace/core/error.hpp"
#include "terrace/quadtree/dependency_graph.hpp"
#include "terrace/terrain/pieced_terrain.hpp"
#include "terrace/terrain/raster_mesh.hpp"
#include "terrain_state.hpp"
#include "wrapped_mesh.hpp"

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

// Of a mesh that is finer than its raster.
HeightField strided_raster(const std::shared_ptr<const Terrain::State>& state) {
  const auto read = [state](const Window& window, std::span<double> metres) {
    const std::int64_t spacing = std::int64_t{1} << state->stride;
    for (auto y = window.y0; y < window.y1; ++y) {
      for (auto x = window.x0; x < window.x1; ++x) {
        const auto height = state->at({x * spacing, y * spacing});
        metres[window.offset_of({x, y})] = height ? to_metres(height->ticks).value : NAN;
      }
    }
  };
  return {grid_of_level(state->dataset.geometry, state->stride),
          refined(state->frame, -state->stride), read};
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

const DatasetInfo& Terrain::dataset() const {
  return state_->dataset;
}

const Region& Terrain::region() const {
  return state_->region;
}

bool Terrain::complete() const {
  return state_->complete;
}

bool Terrain::exact_voids() const {
  return state_->exact_voids;
}

const std::vector<std::uint64_t>& Terrain::revisions() const {
  return state_->revisions;
}

std::uint64_t Terrain::latest_revision() const {
  return state_->latest_revision;
}

std::optional<Metres> Terrain::max_error() const {
  return state_->error ? std::optional(to_metres(*state_->error)) : std::nullopt;
}

std::optional<Height> Terrain::height_at(MapPoint place) const {
  const auto ground = state_->ground_at(state_->to_frame(place));
  if (!ground) return std::nullopt;
  return Height{to_metres(ground->facet.height), to_metres(ground->error)};
}

std::optional<Height> Terrain::height_at(MapPoint place, Interpolation method) const {
  const auto height = state_->interpolated(place, method);
  if (!height || std::isnan(height->ticks)) return std::nullopt;
  return Height{to_metres(height->ticks), to_metres(height->error)};
}

bool Terrain::holds(MapPoint place, Interpolation method) const {
  return state_->interpolated(place, method).has_value();
}

bool Terrain::empty() const {
  if (!state_->pieced()) return !state_->answers.front().has_ground({SampleSet(region())});
  for (std::size_t i = 0; i < state_->shares.size(); ++i) {
    if (state_->answers[i].has_ground(state_->shares[i])) return false;
  }
  return true;
}

int Terrain::level() const {
  return state_->level;
}

int Terrain::raster_stride() const {
  return state_->stride;
}

int Terrain::finer_levels() const {
  int finest = state_->stride;
  for (const SourceLayer& layer : dataset().layers) {
    for (const Window& part : layer.level < finest ? parts_of(layer) : std::vector<Window>()) {
      if (region().overlap(refined(part, layer.level)) != Overlap::kNone) finest = layer.level;
    }
  }
  return state_->stride - finest;
}

std::optional<Direction> Terrain::normal_at(MapPoint place) const {
  const auto ground = state_->ground_at(state_->to_frame(place));
  if (!ground) return std::nullopt;
  const GridGeometry& grid = dataset().geometry;
  const GroundAxes axes = state_->axes_at(place);
  const MapPoint column = axes.to_metres(grid.column);
  const MapPoint row = axes.to_metres(grid.row);
  const Direction a{column.x, column.y, to_metres(ground->facet.rise_x).value};
  const Direction b{row.x, row.y, to_metres(ground->facet.rise_y).value};
  const Direction n{a.y * b.up - a.up * b.y, a.up * b.x - a.x * b.up, a.x * b.y - a.y * b.x};
  const double length = std::copysign(std::sqrt(n.x * n.x + n.y * n.y + n.up * n.up), n.up);
  return length == 0 ? Direction() : Direction{n.x / length, n.y / length, n.up / length};
}

bool Terrain::is_from_heights() const {
  return state_->mesh_tolerance.has_value();
}

BoundedMesh Terrain::mesh() const {
  if (state_->mesh_tolerance) {
    Triangulation made = mesh_of_raster(raster(), *state_->mesh_tolerance, state_->executor);
    return {std::move(made.mesh),
            to_metres(round_error_up(1.0 * made.error + state_->error.value_or(0)))};
  }
  // Each side on its own, since those of a whole turn would be taken for one piece of ground.
  const Surface& surface = state_->answers.front();
  Triangulation made = surface.triangulate({region().window, {}, region().runs});
  if (!region().wrapped.empty()) {
    const Triangulation wrapped = surface.triangulate({region().wrapped, {}, region().runs});
    join_wrapped_part(made.mesh, wrapped.mesh, region(), state_->wrap());
    made.error = std::max(made.error, wrapped.error);
  }
  return {std::move(made.mesh), to_metres(made.error)};
}

HeightField Terrain::raster() const {
  if (state_->stride > 0) return strided_raster(state_);
  if (state_->answers.front().delivery().plan.via == Via::kSketch) {
    throw Error(Fault::kBadRequest,
                "a sketch has only curves; read them with sketch_of, or fetch the grid stream");
  }
  const auto read = [state = state_](const Window& window, std::span<double> metres) {
    state->read(window, metres, Surface::Decoded::kDrop);
  };
  return {dataset().geometry, region().frame(), read};
}

Terrain terrain_of(Delivery delivery, const Terrain* earlier, const Executor& executor) {
  const auto state = std::make_shared<Terrain::State>();
  state->region = delivery.plan.region;
  state->error = delivery.error_within(state->region);
  state->complete = delivery.complete();
  state->exact_voids = delivery.exact_voids();
  state->revisions = {delivery.plan.dataset.revision};
  state->look_at(delivery.plan.dataset, delivery.plan.view);
  state->answers.emplace_back(std::move(delivery),
                              earlier != nullptr ? earlier->state().answers.data() : nullptr,
                              executor);
  if (earlier != nullptr) state->rays->inherit(*state, earlier->state());
  return Terrain(state);
}

Terrain terrain_of(TerrainPieces pieces, const Executor& executor) {
  const auto state =
      std::make_shared<Terrain::State>(Terrain::State{.region = std::move(pieces.region),
                                                      .error = pieces.error,
                                                      .complete = pieces.complete,
                                                      .exact_voids = pieces.exact_voids,
                                                      .revisions = std::move(pieces.revisions),
                                                      .mesh_tolerance = pieces.mesh_tolerance,
                                                      .executor = or_in_turn(executor)});
  state->look_at(pieces.dataset, pieces.view);
  for (auto& [delivery, samples] : pieces.pieces) {
    state->shares.push_back({std::move(samples), pieces.view.level - delivery.plan.view.level});
    state->answers.emplace_back(std::move(delivery), nullptr, executor);
  }
  return Terrain(state);
}

}  // namespace terrace
