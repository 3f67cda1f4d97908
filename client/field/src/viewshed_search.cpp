// The ground that a viewshed takes.

#include <cmath>

#include "best_held.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/field/field.hpp"
#include "terrace/geodesy/ground_axes.hpp"
#include "terrace/geodesy/place_resolution.hpp"
#include "terrace/terrain/point_sampler.hpp"

namespace terrace {
namespace {

// Ground this many cells from the observer comes at its best.
constexpr double kNearCells = 24;

double longer_cell_side(const GridGeometry& grid, MapPoint place) {
  const GroundAxes axes = ground_axes(grid, place);
  const auto length = [&](MapPoint step) {
    return std::hypot(axes.to_metres(step).x, axes.to_metres(step).y);
  };
  return std::max(length(grid.column), length(grid.row));
}

Terrain fetch_around(Client& client, const DatasetInfo& dataset, const ViewshedRequest& request,
                     Metres radius, FetchOptions options) {
  const Request asked{place_around(dataset, request.observer, radius),
                      MaxError{request.max_error.value_or(Metres())}, Via::kGrid, request.level,
                      true};
  options.allow_gaps = true;
  if (request.max_error) return client.fetch(asked, options);
  if (auto terrain = fetch_or_best_held(client, asked, options)) return *std::move(terrain);
  return client.fetch_held(asked, options);  // which says what is missing
}

}  // namespace

ClientOptions with_projections(ClientOptions options) {
  options.resolve_place = resolve_place;
  return options;
}

Place place_around(const DatasetInfo& dataset, const Location& centre, Metres radius) {
  const GridGeometry& grid = dataset.geometry;
  const MapPoint place = place_in(grid, centre);
  if (const auto degrees = lon_lat_of(grid, centre)) return Corridor{{{*degrees}}, radius};
  const double reach = radius.value / grid.unit_metres;
  Window box;
  for (int corner = 0; corner < 4; ++corner) {
    const GridPoint at = grid.to_grid({place.x + (corner % 2 == 0 ? -reach : reach),
                                       place.y + (corner / 2 == 0 ? -reach : reach)});
    const auto within = [](double samples) {
      return std::clamp<double>(samples, -limits::kMaxCoordinate, limits::kMaxCoordinate - 1);
    };
    const auto [x, y] = nearest_sample({within(at.x), within(at.y)});
    box = box.joined({x, y, x + 1, y + 1});
  }
  return SampleBox{box.x0 - dataset.extent.x0, box.y0 - dataset.extent.y0, box.width(),
                   box.height()};
}

FoundViewshed find_viewshed(Client& client, const ViewshedRequest& request,
                            const FetchOptions& options) {
  check_viewshed(request.radius, request.sight);
  for (int tried = 1;; ++tried) {
    const DatasetInfo dataset = client.info(options.stop);
    const LocalFrame frame(dataset, request.observer);
    const MapPoint middle = frame.to_map({});
    const auto source = PointSampler(dataset).locate(dataset.geometry.to_grid(middle));
    if (!source) {
      throw Error(Fault::kBadRequest,
                  "the place lies outside the dataset; give longitude first, and check its extent");
    }
    // A ray to the rim crosses cells whose corners lie beyond it.
    const double rim =
        1.5 * longer_cell_side(
                  grid_of_level(dataset.geometry, request.level.value_or(source->level)), middle);
    const Terrain wide =
        fetch_around(client, dataset, request, {request.radius.value + rim}, options);

    const double cell = longer_cell_side(wide.dataset().geometry, middle);
    std::optional<Terrain> near;
    if (request.max_error.value_or(Metres()) > Metres() || !client.reaches_server()) {
      const Metres reach{std::min(request.radius.value + rim, kNearCells * cell)};
      near = fetch_or_best_held(client,
                                {place_around(dataset, request.observer, reach), MaxError{},
                                 Via::kGrid, wide.level(), true},
                                options);
    }
    if (near && near->revisions() != wide.revisions()) {
      if (client.reaches_server() && tried < kTriesForOneRevision) continue;
      near.reset();
    }
    return {viewshed_of(wide, request.observer, request.radius, request.sight,
                        near ? &*near : nullptr, client.options().executor),
            wide};
  }
}

}  // namespace terrace
