#include "discs.hpp"

#include <algorithm>
#include <cmath>

#include "terrace/core/error.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/sdk/edit_queue.hpp"
#include "terrace/terrain/point_sampler.hpp"

namespace terrace {

Window window_around_disc(const GridGeometry& grid, MapPoint centre, Metres radius) {
  if (!std::isfinite(centre.x + centre.y + radius.value) || radius.value < 0)
    throw Error(Fault::kBadRequest,
                "the place or the radius is no number; give a radius of 0 or more metres");
  const MapPoint unit = grid.metres_per_unit(centre);
  const auto within = [](double samples) {
    return std::clamp<double>(samples, -limits::kMaxCoordinate, limits::kMaxCoordinate - 1);
  };
  Window box;
  for (int corner = 0; corner < 4; ++corner) {
    const GridPoint at =
        grid.to_grid({centre.x + (corner % 2 == 0 ? -1 : 1) * radius.value / std::max(unit.x, 1e-9),
                      centre.y + (corner / 2 == 0 ? -1 : 1) * radius.value / unit.y});
    const auto [x, y] = nearest_sample({within(at.x), within(at.y)});
    box = box.joined({x, y, x + 1, y + 1});
  }
  return box;
}

MapPoint near_extent(const GridGeometry& grid, const Window& extent, MapPoint place) {
  const double middle = grid.to_map({static_cast<double>(extent.x0 + extent.x1 - 1) / 2, 0}).x;
  if (grid.geographic && std::abs(place.x - middle) > 180)
    place.x -= 360 * std::round((place.x - middle) / 360);
  return place;
}

Edit dig(const DatasetInfo& dataset, MapPoint place, Metres radius, Metres depth) {
  place = near_extent(dataset.geometry, dataset.extent, place);
  const auto source = PointSampler(dataset).locate(dataset.geometry.to_grid(place));
  if (!source || !std::isfinite(depth.value)) {
    throw Error(Fault::kBadRequest,
                "the place lies outside the dataset, or the depth is no number; give a place in "
                "the dataset's CRS");
  }
  const GridGeometry grid = grid_of_level(dataset.geometry, source->level);
  Edit edit{
      .window = window_around_disc(grid, place, radius), .level = source->level, .relative = true};
  edit.precision = std::min(edit.precision, dataset.precision);
  check_edit_window(edit.window);
  const MapPoint unit = grid.metres_per_unit(place);
  for (auto y = edit.window.y0; y < edit.window.y1; ++y) {
    for (auto x = edit.window.x0; x < edit.window.x1; ++x) {
      const MapPoint at = grid.to_map({static_cast<double>(x), static_cast<double>(y)});
      const bool inside =
          std::hypot((at.x - place.x) * unit.x, (at.y - place.y) * unit.y) <= radius.value ||
          SamplePos{x, y} == nearest_sample(grid.to_grid(place));
      edit.metres.push_back(inside ? -depth.value : NAN);
    }
  }
  return edit;
}

}  // namespace terrace
