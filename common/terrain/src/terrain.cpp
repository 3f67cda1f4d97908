#include <cmath>
#include <utility>

#include "terrace/core/error.hpp"
#include "terrace/terrain/pieced_terrain.hpp"
#include "terrace/terrain/raster_mesh.hpp"
#include "terrain_state.hpp"
#include "wrapped_mesh.hpp"

namespace terrace {
namespace {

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
