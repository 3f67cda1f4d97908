#include "ground_change.hpp"

#include <cmath>

#include "terrace/geodesy/ground_axes.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline client_cli {
namespace {

// Whether each sample of one row lies in any polygon. A polygon's further rings are holes.
std::vector<bool> inside_on_row(const std::vector<MapPolygon>& polygons, const GridGeometry& grid,
                                const Window& row) {
  std::vector<bool> inside(row.width(), polygons.empty());
  const auto y = static_cast<double>(row.y0);
  for (const MapPolygon& polygon : polygons) {
    std::vector<double> crossings;
    for (const auto& ring : polygon) {
      for (std::size_t i = 0; i < ring.size(); ++i) {
        const GridPoint a = grid.to_grid(ring[i]);
        const GridPoint b = grid.to_grid(ring[(i + 1) % ring.size()]);
        if ((a.y <= y) != (b.y <= y))
          crossings.push_back(std::lerp(a.x, b.x, (y - a.y) / (b.y - a.y)));
      }
    }
    std::ranges::sort(crossings);
    const auto index = [&](double x) {
      return std::llround(std::clamp(std::ceil(x) - static_cast<double>(row.x0), 0.0,
                                     static_cast<double>(row.width())));
    };
    for (std::size_t i = 0; i + 1 < crossings.size(); i += 2)
      std::fill(inside.begin() + index(crossings[i]), inside.begin() + index(crossings[i + 1]),
                true);
  }
  return inside;
}

// Returns how many samples have a height in just one of the two.
std::int64_t read_rises(const std::array<Terrain, 2>& terrains, const GridGeometry& grid,
                        const std::vector<MapPolygon>& polygons, const Window& row,
                        std::span<double> rises) {
  const std::vector<bool> inside = inside_on_row(polygons, grid, row);
  std::int64_t in_one_only = 0;
  for (std::size_t i = 0; i < rises.size(); ++i) {
    rises[i] = NAN;
    if (!inside[i]) continue;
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
                            const Window& window, const std::vector<MapPolygon>& polygons) {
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
