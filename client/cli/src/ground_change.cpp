#include "ground_change.hpp"

#include <cmath>
#include <utility>

#include "terrace/geodesy/ground_axes.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline client_cli {
namespace {

// Returns how many samples have a height in just one of the two.
std::int64_t read_rises(const std::array<Terrain, 2>& terrains, const GridGeometry& grid,
                        const std::optional<GridOutlines>& polygons, const Window& row,
                        std::span<double> rises) {
  std::ranges::fill(rises, 0);
  if (polygons) polygons->clip(row, rises);
  std::int64_t in_one_only = 0;
  for (std::size_t i = 0; i < rises.size(); ++i) {
    if (std::isnan(std::exchange(rises[i], NAN))) continue;
    const MapPoint place = grid.to_map(
        {static_cast<double>(row.x0) + static_cast<double>(i), static_cast<double>(row.y0)});
    const auto from = terrains[0].height_at(place);
    const auto to = terrains[1].height_at(place);
    if (from && to) rises[i] = to->value.value - from->value.value;
    if (from.has_value() != to.has_value()) ++in_one_only;
  }
  return in_one_only;
}

}  // namespace

GroundChange compare_ground(const Terrain& from, const Terrain& to, const GridGeometry& grid,
                            const Window& window, const std::optional<GridOutlines>& polygons) {
  const std::array terrains{from, to};
  const auto read = [terrains, grid, polygons](const Window& part, std::span<double> metres) {
    for (auto y = part.y0; y < part.y1; ++y) {
      read_rises(terrains, grid, polygons, {part.x0, y, part.x1, y + 1},
                 metres.subspan(part.offset_of({part.x0, y}), part.width()));
    }
  };
  GroundChange change{{grid, window, read},
                      {from.max_error().value().value + to.max_error().value().value}};
  std::vector<double> rises(window.width());
  for (auto y = window.y0; y < window.y1; ++y) {
    const Window row{window.x0, y, window.x1, y + 1};
    const GroundAxes axes = ground_axes(grid, grid.to_map(centre_of(row)));
    const MapPoint across = axes.to_metres(grid.column);
    const MapPoint down = axes.to_metres(grid.row);
    const double cell = std::abs(across.x * down.y - across.y * down.x);
    change.in_one_only +=
        cell * static_cast<double>(read_rises(terrains, grid, polygons, row, rises));
    for (const double rise : rises) {
      if (std::isnan(rise)) continue;
      (rise < 0 ? change.cut : change.fill) += cell * std::abs(rise);
      change.compared += cell;
    }
  }
  change.uncertainty = change.compared * change.max_error.value;
  return change;
}

}  // namespace terrace::inline client_cli
