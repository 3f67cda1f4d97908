#include "tile_ground.hpp"

#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/trigonometric.hpp>
#include <utility>

#include "ellipsoid_lift.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"

namespace terrace::inline exports {
namespace {

// About as many vertices of the level lie along a tile's side.
constexpr double kVerticesAcross = 128;
// Over such a part of a tile's side, a straight line in degrees is as good as straight on the grid.
constexpr int kStraightPieces = 16;

GridPoint moved(GridPoint point, GridPoint by, double times) {
  return {point.x + times * by.x, point.y + times * by.y};
}

bool is_on_border(double u, double v) {
  return std::min(u, v) <= 0 || std::max(u, v) >= kQuantizedSide;
}

TileSpot between(const TileSpot& a, const TileSpot& b, double t) {
  return {a.u + t * (b.u - a.u), a.v + t * (b.v - a.v), a.height + t * (b.height - a.height)};
}

}  // namespace

TileGround::TileGround(TileSource& source, GlobeTile tile, Metres tolerance, TileGround* around)
    : map_extent_(source.dataset()),
      tile_(tile),
      eased_(source,
             level_for(source.dataset(), map_extent_.samples_per_degree(WebProjection::kDegrees) *
                                             tile.degrees() / kVerticesAcross),
             tolerance),
      around_(around) {
  std::vector<LonLat> places;
  constexpr double kStep = 1.0 * kQuantizedSide / kGeoidSteps;
  for (int row = 0; row <= kGeoidSteps; ++row) {
    for (int column = 0; column <= kGeoidSteps; ++column)
      places.push_back(tile.place(column * kStep, row * kStep));
  }
  lifts_ = EllipsoidLift(source.dataset(), map_extent_).at(std::move(places));
  const GridGeometry& grid = source.dataset().geometry;
  if (grid.geographic) turn_ = grid.to_grid({grid.origin.x + 360, grid.origin.y});
}

double TileGround::lift_at(double u, double v) const {
  u = u * kGeoidSteps / kQuantizedSide;
  v = v * kGeoidSteps / kQuantizedSide;
  const int column = std::min(static_cast<int>(u), kGeoidSteps - 1);
  const int row = std::min(static_cast<int>(v), kGeoidSteps - 1);
  const double* south = &lifts_[row * (kGeoidSteps + 1) + column];
  const double* north = south + kGeoidSteps + 1;
  return glm::mix(glm::mix(south[0], south[1], u - column),
                  glm::mix(north[0], north[1], u - column), v - row);
}

double TileGround::height_at(double u, double v) {
  const EasedHeight own = eased_at(tile_.place(u, v), is_on_border(u, v));
  const double lift = lift_at(u, v);
  return lift + own.over(own.share < 1 && around_ != nullptr ? around_->height_at(u, v) - lift
                                                             : plain_height(reader_.dataset()));
}

std::optional<GridPoint> TileGround::roughly_on_grid(LonLat place) {
  if (!to_grid_) {
    const DegreeBox box = tile_.box();
    to_grid_.emplace(glm::dvec2(box.west, box.south), glm::dvec2(box.east, box.north),
                     [projector = map_extent_.projector()](glm::dvec2 degrees) {
                       const auto at = projector.to_grid({degrees.x, degrees.y});
                       return at ? std::optional(glm::dvec2(at->x, at->y)) : std::nullopt;
                     });
  }
  const auto at = to_grid_->at({place.lon, place.lat});
  return at ? std::optional(GridPoint{at->x, at->y}) : std::nullopt;
}

EasedHeight TileGround::eased_at(LonLat place, bool shared) {
  const WebMapExtent& surroundings = eased_.surroundings();
  const auto rough = shared ? std::nullopt : roughly_on_grid(surroundings.clamped(place));
  return eased_.at(rough ? *rough : surroundings.locate(place));
}

double TileGround::ground_at(LonLat place, bool shared) {
  const EasedHeight own = eased_at(place, shared);
  return own.over(own.share < 1 && around_ != nullptr ? around_->ground_at(place, shared)
                                                      : plain_height(reader_.dataset()));
}

bool TileGround::is_eased() {
  constexpr int kProbes = 8;
  for (int i = 0; i < (kProbes + 1) * (kProbes + 1); ++i) {
    const auto along = [](int step) { return 1.0 * kQuantizedSide * step / kProbes; };
    const double share = eased_
                             .at(eased_.surroundings().locate(
                                 tile_.place(along(i % (kProbes + 1)), along(i / (kProbes + 1)))))
                             .share;
    if (share < 1 && (share > 0 || around_ != nullptr)) return true;
  }
  return false;
}

glm::dvec3 TileGround::normal_at(int u, int v) {
  const LonLat place = tile_.place(u, v);
  const double step = 2 * tile_.degrees() / kVerticesAcross;
  if (std::abs(place.lat) + step >= 90) return {0, 0, 1};
  const bool shared = is_on_border(u, v);
  const auto rise = [&](double east, double north) {
    return ground_at({place.lon + east, place.lat + north}, shared) -
           ground_at({place.lon - east, place.lat - north}, shared);
  };
  const double run = 2 * glm::radians(step) * wgs84::kEquatorRadius;
  return glm::normalize(
      glm::dvec3(-rise(step / std::cos(glm::radians(place.lat)), 0), -rise(0, step), run));
}

GridPoint TileGround::unwrapped(GridPoint point, GridPoint reference) const {
  if (!turn_) return point;
  const GridGeometry& grid = reader_.dataset().geometry;
  return moved(point, *turn_, std::round((grid.to_map(reference).x - grid.to_map(point).x) / 360));
}

// Windows of the extent that together hold all samples in the box.
std::vector<Window> TileGround::windows_of(const DegreeBox& box) const {
  const GridPoint middle =
      map_extent_.locate({(box.west + box.east) / 2, (box.south + box.north) / 2});
  GridPoint least = middle;
  GridPoint most = middle;
  for (int row = 0; row <= kStraightPieces; ++row) {
    for (int column = 0; column <= kStraightPieces; ++column) {
      const auto found = map_extent_.projector().to_grid(
          {std::lerp(box.west, box.east, 1.0 * column / kStraightPieces),
           std::lerp(box.south, box.north, 1.0 * row / kStraightPieces)});
      const GridPoint at = unwrapped(found.value_or(middle), middle);
      least = {std::min(least.x, at.x), std::min(least.y, at.y)};
      most = {std::max(most.x, at.x), std::max(most.y, at.y)};
    }
  }
  // Between the probes the outline may bulge.
  const double margin = 1 + std::hypot(most.x - least.x, most.y - least.y) / 100;
  const auto whole = [](double edge) {
    return static_cast<std::int64_t>(
        std::clamp<double>(edge, -limits::kMaxCoordinate, limits::kMaxCoordinate));
  };
  std::vector<Window> windows;
  for (const int turns : turn_ ? std::vector{-1, 0, 1} : std::vector{0}) {
    const GridPoint first = moved(least, turn_.value_or(GridPoint{}), turns);
    const GridPoint last = moved(most, turn_.value_or(GridPoint{}), turns);
    windows.push_back(
        reader_.dataset().extent.clipped({whole(first.x - margin), whole(first.y - margin),
                                          whole(last.x + margin), whole(last.y + margin)}));
  }
  return windows;
}

double TileGround::collect_vertices_in(const Window& window, std::vector<TileSpot>& spots) {
  const DegreeBox box = tile_.box();
  const double units = kQuantizedSide / tile_.degrees();
  const glm::dvec2 cell(reader_.spacing());
  const SmoothMap to_tile(
      glm::dvec2(window.x0, window.y0) - cell, glm::dvec2(window.x1, window.y1) + cell,
      [&](glm::dvec2 at) -> std::optional<glm::dvec2> {
        const auto place = map_extent_.projector().to_lon_lat(GridPoint{at.x, at.y});
        if (!place) return std::nullopt;
        return units * glm::dvec2(longitude_near(place->lon, (box.west + box.east) / 2) - box.west,
                                  place->lat - box.south);
      });
  // A vertex on the border belongs to both tiles, however its degrees were rounded.
  const double reach = kQuantizedSide / 2.0 + 0.001 + to_tile.slack();
  return reader_.for_each_vertex(window, [&](GridPoint at, double metres) {
    const auto found = to_tile.at({at.x, at.y});
    if (!found) return;
    const double u = found->x;
    const double v = found->y;
    if (std::abs(u - kQuantizedSide / 2.0) > reach || std::abs(v - kQuantizedSide / 2.0) > reach)
      return;
    spots.push_back({u, v,
                     eased_.is_own(at) ? metres + lift_at(u, v)
                                       : height_at(std::clamp<double>(u, 0, kQuantizedSide),
                                                   std::clamp<double>(v, 0, kQuantizedSide))});
  });
}

double TileGround::collect_vertices(std::vector<TileSpot>& spots) {
  double error = 0;
  for (const DegreeBox& part : map_extent_.parts_of(tile_.box())) {
    for (const Window& window : windows_of(part)) {
      if (window.area() >> 2 * reader_.level() > limits::kMaxWebTileSamples) {
        throw Error(Fault::kTooLarge,
                    "the dataset's projection is torn within this tile; import it in another CRS");
      }
      if (!window.empty()) error = std::max(error, collect_vertices_in(window, spots));
    }
  }
  return error;
}

TileGround::EdgePoint TileGround::placed(const TileSpot& spot) {
  const LonLat place = tile_.place(spot.u, spot.v);
  return {spot, place, roughly_on_grid(place)};
}

[[gnu::flatten]] double TileGround::distance_along(EdgePoint& from, EdgePoint& to,
                                                   double distance) {
  const LonLat a = from.place;
  const LonLat b = to.place;
  const DegreeBox box{std::min(a.lon, b.lon), std::min(a.lat, b.lat), std::max(a.lon, b.lon),
                      std::max(a.lat, b.lat)};
  const std::optional<GridPoint>& start = from.on_grid;
  if (!start || !to.on_grid || !map_extent_.meets(box)) return distance;
  const GridPoint run = moved(unwrapped(*to.on_grid, *start), *start, -1);

  const Window& extent = reader_.dataset().extent;
  const GridPoint middle = centre_of(extent);
  const double spacing = reader_.spacing();
  const auto measure = [&](double t) {
    const GridPoint at = unwrapped(moved(*start, run, t), middle);
    if (2 * std::abs(at.x - middle.x) > static_cast<double>(extent.width()) + 2 * spacing ||
        2 * std::abs(at.y - middle.y) > static_cast<double>(extent.height()) + 2 * spacing) {
      return;
    }
    const std::optional<LevelCell> cell = reader_.cell_at(at);
    if (!cell) return;
    const TileSpot spot = between(from.spot, to.spot, t);
    const double here = std::abs(cell->on_triangles() + lift_at(spot.u, spot.v) - spot.height);
    if (here <= distance) return;
    // A point on a cell's side belongs to the cells on both hands.
    const auto has_ground = [&](GridPoint nudge) {
      return reader_.has_ground(sample_before(moved(reader_.in_cells(at), nudge, 1)));
    };
    constexpr double kHair = 1e-6;
    if (std::ranges::any_of(
            std::array<GridPoint, 4>{
                {{-kHair, -kHair}, {kHair, -kHair}, {-kHair, kHair}, {kHair, kHair}}},
            has_ground))
      distance = here;
  };
  if (!std::exchange(from.measured, true)) measure(0);
  if (!std::exchange(to.measured, true)) measure(1);
  // The level's edges lie where one of these is a whole number.
  for (const GridPoint axis : {GridPoint{1, 0}, {0, 1}, {0.5, 0.5}, {0.5, -0.5}}) {
    const auto along = [&](GridPoint cells) { return cells.x * axis.x + cells.y * axis.y; };
    const double first = along(reader_.in_cells(*start));
    const double change = along(reader_.in_cells(run));
    const auto [low, high] = std::minmax({first, first + change});
    for (auto line = floor_of(low) + 1; static_cast<double>(line) < high; ++line) {
      measure((static_cast<double>(line) - first) / change);
    }
  }
  return distance;
}

double TileGround::distance_at_crossings(const GreedyMesh& mesh) {
  // On level 0 no sample lies between the vertices.
  if (reader_.level() == 0) return 0;
  std::vector<EdgePoint> corners;
  for (const QuantizedVertex& vertex : mesh.vertices())
    corners.push_back(placed({1.0 * vertex.u, 1.0 * vertex.v, vertex.height}));
  double distance = 0;
  for (const GreedyMesh::Triangle& triangle : mesh.triangles()) {
    for (int edge = 0; edge < 3; ++edge) {
      const QuantizedVertex& a = mesh.vertices()[triangle[edge]];
      const QuantizedVertex& b = mesh.vertices()[triangle[(edge + 1) % 3]];
      const bool on_border =
          (a.u == b.u && a.u % kQuantizedSide == 0) || (a.v == b.v && a.v % kQuantizedSide == 0);
      if (!on_border && triangle[edge] > triangle[(edge + 1) % 3]) continue;
      EdgePoint& from = corners[triangle[edge]];
      EdgePoint& to = corners[triangle[(edge + 1) % 3]];
      const int pieces =
          1 + std::max(std::abs(a.u - b.u), std::abs(a.v - b.v)) * kStraightPieces / kQuantizedSide;
      std::optional<EdgePoint> start;
      for (int i = 1; i < pieces; ++i) {
        EdgePoint end = placed(between(from.spot, to.spot, 1.0 * i / pieces));
        distance = distance_along(start ? *start : from, end, distance);
        start = end;
      }
      distance = distance_along(start ? *start : from, to, distance);
    }
  }
  return distance;
}

}  // namespace terrace::inline exports
