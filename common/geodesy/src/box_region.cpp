#include "box_region.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "terrace/geodesy/place_resolution.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline geodesy {
namespace {

// The same box with west <= east <= west + 360.
DegreeBox unwrapped(DegreeBox box) {
  if (box.east < box.west) box.east += 360 * std::ceil((box.west - box.east) / 360);
  box.east = std::min(box.east, box.west + 360);
  return box;
}

// The cells that the rectangle between two corners meets. One that it only touches is left out.
Window cells_between(GridPoint a, GridPoint b) {
  const auto cells = [](double from, double to) {
    constexpr double kTouch = 1e-6;
    constexpr double kFar = 1e15;
    const double first = std::floor(std::clamp(std::min(from, to), -kFar, kFar) + 0.5 + kTouch);
    const double end = std::ceil(std::clamp(std::max(from, to), -kFar, kFar) + 0.5 - kTouch);
    return std::pair{static_cast<std::int64_t>(first),
                     static_cast<std::int64_t>(std::max(end, first + 1))};
  };
  const auto [x0, x1] = cells(a.x, b.x);
  const auto [y0, y1] = cells(a.y, b.y);
  return {x0, y0, x1, y1};
}

// For a grid whose rows are parallels of WGS 84, or of a datum too near it to matter at its scale.
Region graticule_region(const DegreeBox& box, const DatasetInfo& dataset) {
  const GridGeometry& grid = dataset.geometry;
  const Window& extent = dataset.extent;
  const double west = longitude_near(box.west, grid.to_map(centre_of(extent)).x);
  const auto cells_after = [&](int turns) {
    const double from = west + 360.0 * turns;
    return cells_between(grid.to_grid({from, box.south}),
                         grid.to_grid({from + (box.east - box.west), box.north}));
  };

  if (const auto turn = columns_per_turn(grid, extent)) {
    Window cells = cells_after(0);
    if (cells.width() >= *turn) {
      // A whole turn starts where the box does.
      const std::int64_t start = ((cells.x0 - extent.x0) % *turn + *turn) % *turn;
      if (start <= 1 || start == *turn - 1)
        return {.window = extent.clipped({extent.x0, cells.y0, extent.x1, cells.y1})};
      cells.x1 = cells.x0 + *turn;
    }
    if (cells.x0 < extent.x0) cells = cells.shifted(*turn, 0);
    if (cells.x1 > extent.x1 && cells.x0 >= extent.x0 + *turn) cells = cells.shifted(-*turn, 0);
    if (cells.x1 <= extent.x1) return {.window = cells.clipped(extent)};
    // A last column that repeats the first is shown once.
    const Window one_turn{extent.x0, extent.y0, extent.x0 + *turn, extent.y1};
    return {.window = cells.clipped(one_turn),
            .wrapped = cells.shifted(-*turn, 0).clipped(one_turn)};
  }
  Window window;
  for (const int turns : {-1, 0}) window = window.joined(cells_after(turns).clipped(extent));
  return {.window = window};
}

// The extremes of a box's overlap with an extent lie on the box's edges or the extent's corners.
class OverlapHull {
 public:
  explicit OverlapHull(const DatasetInfo& dataset)
      : projector_(dataset.geometry, dataset.extent),
        extent_(dataset.extent),
        corners_(cell_corners(dataset.extent)) {}

  void add_corners_in(const DegreeBox& box) {
    for (const GridPoint corner : corners_) {
      const auto place = projector_.to_lon_lat(corner);
      if (place && place->lat >= box.south && place->lat <= box.north &&
          longitude_near(place->lon, box.west + 180) <= box.east) {
        add(corner);
      }
    }
  }

  void add_edges_of(const DegreeBox& box) {
    const std::array<LonLat, 4> ends{{{box.west, box.south},
                                      {box.east, box.south},
                                      {box.east, box.north},
                                      {box.west, box.north}}};
    for (std::size_t i = 0; i < ends.size(); ++i) {
      add_curve(traced(ends[i]), traced(ends[(i + 1) % ends.size()]), 0);
    }
  }

  [[nodiscard]] Window window() const {
    return low_.x > high_.x ? Window{} : cells_between(low_, high_).clipped(extent_);
  }

 private:
  struct Traced {
    LonLat place;
    std::optional<GridPoint> point;
  };

  [[nodiscard]] Traced traced(LonLat place) const { return {place, projector_.to_grid(place)}; }

  void add_curve(const Traced& from, const Traced& to, int depth) {
    constexpr int kLeastDepth = 4;
    constexpr int kMostDepth = 14;
    constexpr double kStraight = 1e-3;  // samples
    const Traced middle =
        traced({(from.place.lon + to.place.lon) / 2, (from.place.lat + to.place.lat) / 2});
    const bool whole = from.point && middle.point && to.point;
    if (depth >= kLeastDepth && !from.point && !middle.point && !to.point) return;
    const double bend = whole ? std::hypot((from.point->x + to.point->x) / 2 - middle.point->x,
                                           (from.point->y + to.point->y) / 2 - middle.point->y)
                              : HUGE_VAL;
    if (depth < kLeastDepth || (depth < kMostDepth && bend > kStraight)) {
      add_curve(from, middle, depth + 1);
      add_curve(middle, to, depth + 1);
    } else if (bend < 1) {  // else the curve jumps here, over a cut in the projection
      add_line(*from.point, *middle.point);
      add_line(*middle.point, *to.point);
    }
  }

  // Liang and Barsky's clipping.
  void add_line(GridPoint from, GridPoint to) {
    double enter = 0;
    double leave = 1;
    for (const auto axis : {&GridPoint::x, &GridPoint::y}) {
      const double run = to.*axis - from.*axis;
      const double low = corners_[0].*axis - from.*axis;
      const double high = corners_[2].*axis - from.*axis;
      if (run == 0) {
        if (low > 0 || high < 0) return;
        continue;
      }
      enter = std::max(enter, std::min(low / run, high / run));
      leave = std::min(leave, std::max(low / run, high / run));
    }
    if (enter > leave) return;
    for (const double t : {enter, leave}) {
      add({std::lerp(from.x, to.x, t), std::lerp(from.y, to.y, t)});
    }
  }

  void add(GridPoint point) {
    low_ = {std::min(low_.x, point.x), std::min(low_.y, point.y)};
    high_ = {std::max(high_.x, point.x), std::max(high_.y, point.y)};
  }

  Projector projector_;
  Window extent_;
  std::array<GridPoint, 4> corners_;
  GridPoint low_{HUGE_VAL, HUGE_VAL};
  GridPoint high_{-HUGE_VAL, -HUGE_VAL};
};

Region projected_region(const DegreeBox& box, const DatasetInfo& dataset) {
  // A projection means nothing far from its data, so only the box's near part is traced.
  DegreeBox near = unwrapped(bounds_in_degrees(dataset));
  const double margin = 0.05 * std::max(near.east - near.west, near.north - near.south);
  near = {near.west - margin, near.south - margin, near.east + margin, near.north + margin};

  OverlapHull hull(dataset);
  hull.add_corners_in(box);
  const double west = longitude_near(box.west, (near.west + near.east) / 2);
  for (const double shift : {-360.0, 0.0, 360.0}) {
    const DegreeBox part{std::max(west + shift, near.west), std::max(box.south, near.south),
                         std::min(west + shift + (box.east - box.west), near.east),
                         std::min(box.north, near.north)};
    if (part.west <= part.east && part.south <= part.north) hull.add_edges_of(part);
  }
  return {.window = hull.window()};
}

}  // namespace

std::array<GridPoint, 4> cell_corners(const Window& window) {
  const auto edge = [](std::int64_t sample) { return static_cast<double>(sample) - 0.5; };
  return {{{edge(window.x0), edge(window.y0)},
           {edge(window.x1), edge(window.y0)},
           {edge(window.x1), edge(window.y1)},
           {edge(window.x0), edge(window.y1)}}};
}

Region box_region(const DegreeBox& box, const DatasetInfo& dataset) {
  const GridGeometry& grid = dataset.geometry;
  const bool upright = grid.geographic && grid.column.y == 0 && grid.row.x == 0;
  const bool worldwide =
      std::abs(grid.column.x) * static_cast<double>(dataset.extent.width()) > 300;
  return upright && (grid.crs == kWgs84 || worldwide) ? graticule_region(unwrapped(box), dataset)
                                                      : projected_region(unwrapped(box), dataset);
}

}  // namespace terrace::inline geodesy
