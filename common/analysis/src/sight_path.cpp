#include "terrace/analysis/sight_path.hpp"

#include <algorithm>
#include <numbers>

#include "terrace/core/error.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/terrain/point_sampler.hpp"

namespace terrace::inline analysis {
namespace {

// Over this length a geodesic strays from a straight line of any usual grid by under a millimetre.
constexpr double kLegMetres = 50;

// A stretch of the path that is straight on the grid of level 0.
struct PathLeg {
  double begin = 0;
  double end = 0;
  GridPoint from;
  GridPoint to;

  [[nodiscard]] GridPoint at(double share, int level = 0) const {
    return {std::ldexp(std::lerp(from.x, to.x, share), -level),
            std::ldexp(std::lerp(from.y, to.y, share), -level)};
  }
  [[nodiscard]] PathLeg part(double first, double last) const {
    return {std::lerp(begin, end, first), std::lerp(begin, end, last), at(first), at(last)};
  }
  // 0, 1, and between them each share at which a coordinate on `level` is a multiple of `step`.
  [[nodiscard]] std::vector<double> cuts(int level, double step) const {
    std::vector<double> shares{0, 1};
    for (const auto axis : {&GridPoint::x, &GridPoint::y}) {
      const double a = at(0, level).*axis / step;
      const double b = at(1, level).*axis / step;
      for (auto line = std::llround(std::floor(std::min(a, b))) + 1;
           static_cast<double>(line) < std::max(a, b); ++line)
        shares.push_back((static_cast<double>(line) - a) / (b - a));
    }
    std::ranges::sort(shares);
    shares.erase(std::unique(shares.begin(), shares.end()), shares.end());
    return shares;
  }
};

class PathCutter {
 public:
  explicit PathCutter(const DatasetInfo& dataset) : dataset_(dataset), sampler_(dataset) {}

  [[nodiscard]] bool covers(GridPoint point) const { return sampler_.locate(point).has_value(); }

  // A source ends halfway between two of its samples, so the leg is cut there too.
  void add(const PathLeg& leg, int level) {
    const std::vector<double> shares = leg.cuts(level, 0.5);
    for (std::size_t i = 1; i < shares.size(); ++i) {
      const PathLeg part = leg.part(shares[i - 1], shares[i]);
      const int finer = finer_level_near(part, level);
      if (finer < level) {
        add(part, finer);
      } else {
        add_piece(part, level);
      }
    }
  }

  std::vector<PathPiece> finish() { return std::move(pieces_); }

 private:
  [[nodiscard]] int finer_level_near(const PathLeg& leg, int level) const {
    int found = level;
    for (const SourceLayer& layer : dataset_.layers) {
      if (layer.level >= level || (found < level && layer.level < found)) continue;
      const SamplePos a = nearest_sample(leg.at(0, layer.level));
      const SamplePos b = nearest_sample(leg.at(1, layer.level));
      const Window box{std::min(a.x, b.x), std::min(a.y, b.y), std::max(a.x, b.x) + 1,
                       std::max(a.y, b.y) + 1};
      if (!widened(box, 1).clipped(layer.extent).empty()) found = layer.level;
    }
    return found;
  }

  void add_piece(const PathLeg& leg, int cut_on) {
    const std::optional<LevelPoint> place = sampler_.locate(leg.at(0.5));
    const int level = place ? place->level : cut_on;
    const GridPoint middle = leg.at(0.5, level);
    const GridPoint first{std::floor(middle.x), std::floor(middle.y)};
    const auto within = [&](double share) {
      return GridPoint{leg.at(share, level).x - first.x, leg.at(share, level).y - first.y};
    };
    if (pieces_.size() >= limits::kMaxSightPieces)
      throw Error(Fault::kTooLarge, "the sight line crosses too many cells; choose a shorter one");
    pieces_.push_back({leg.begin, leg.end, level, nearest_sample(first), within(0), within(1),
                       place.has_value()});
  }

  const DatasetInfo& dataset_;
  PointSampler sampler_;
  std::vector<PathPiece> pieces_;
};

}  // namespace

double PathPiece::ground(double share) const {
  const double u = std::lerp(entry.x, exit.x, share);
  const double v = std::lerp(entry.y, exit.y, share);
  return std::lerp(std::lerp(corners[0], corners[1], u), std::lerp(corners[2], corners[3], u), v);
}

SightPath::SightPath(const DatasetInfo& dataset, const Location& from, const Location& to)
    : dataset_(dataset), frame_(dataset, from), reach_(frame_.to_metres(to)) {
  PathCutter cutter(dataset_);
  const auto on_grid = [&](const LocalFrame& frame, double distance) {
    return dataset_.geometry.to_grid(frame.to_map(metres_at(distance)));
  };
  for (const auto& [end, name] : {std::pair(from, "first"), std::pair(to, "second")}) {
    if (cutter.covers(on_grid(LocalFrame(dataset, end), 0))) continue;
    throw Error(Fault::kBadRequest,
                std::string("the ") + name +
                    " place lies outside the dataset; give longitude first, and check its extent");
  }
  const double metres = length().value;
  if (metres < 1e-3) throw Error(Fault::kBadRequest, "both ends are one place; give two");
  if (metres > limits::kMaxSightMetres) {
    throw Error(Fault::kTooLarge, "the places are over " + std::to_string(limits::kMaxSightMetres) +
                                      " m apart; choose nearer ones");
  }
  const auto turn =
      static_cast<double>(columns_per_turn(dataset.geometry, dataset.extent).value_or(0));
  const int legs = static_cast<int>(std::ceil(metres / kLegMetres));
  PathLeg leg{.to = on_grid(frame_, 0)};
  for (int i = 1; i <= legs; ++i) {
    leg = {leg.end, metres * i / legs, leg.to, on_grid(frame_, metres * i / legs)};
    if (!std::isfinite(leg.to.x + leg.to.y))
      throw Error(Fault::kBadRequest, "the line leaves the dataset's CRS; choose a shorter one");
    // Past the seam of a globe, an inset lies a whole turn away.
    const double shift =
        turn > 0 ? turn * std::floor((leg.from.x - static_cast<double>(dataset.extent.x0)) / turn)
                 : 0;
    cutter.add({leg.begin, leg.end, {leg.from.x - shift, leg.from.y}, {leg.to.x - shift, leg.to.y}},
               std::max(dataset.coarsest_level, 0));
  }
  pieces_ = cutter.finish();
}

double SightPath::bearing() const {
  return std::fmod(std::atan2(reach_.x, reach_.y) * 180 / std::numbers::pi + 360, 360);
}

MapPoint SightPath::metres_at(double distance) const {
  const double share = distance == 0 ? 0 : distance / length().value;
  return share == 0 ? MapPoint() : MapPoint{reach_.x * share, reach_.y * share};
}

double SightPath::cell_diagonal(const PathPiece& piece) const {
  const GridGeometry grid = grid_of_level(dataset_.geometry, piece.level);
  const auto corner = [&](double dx, double dy) {
    MapPoint place = grid.to_map(
        {static_cast<double>(piece.cell.x) + dx, static_cast<double>(piece.cell.y) + dy});
    if (grid.geographic) place.y = std::clamp(place.y, -90.0, 90.0);
    return frame_.to_metres(place);
  };
  const auto apart = [](MapPoint a, MapPoint b) { return std::hypot(a.x - b.x, a.y - b.y); };
  return std::max(apart(corner(0, 0), corner(1, 1)), apart(corner(0, 1), corner(1, 0)));
}

Place SightPath::place_around(std::span<const std::size_t> pieces) const {
  const PathPiece& first = pieces_[pieces.front()];
  if (dataset_.geometry.local()) {
    Window box;
    for (const std::size_t index : pieces) {
      const auto [x, y] = pieces_[index].cell;
      box = box.joined(samples_around({x, y, x + 2, y + 2}, first.level, 0));
    }
    return SampleBox{box.x0 - dataset_.extent.x0, box.y0 - dataset_.extent.y0, box.width(),
                     box.height()};
  }
  const double diagonal = std::max(cell_diagonal(first), cell_diagonal(pieces_[pieces.back()]));
  // Whole blocks are sent, so a shorter gap would save nothing.
  const double gap = kBlockSide * diagonal;
  Corridor corridor{.within = {1.05 * diagonal}};
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    const double begin = pieces_[pieces[i]].begin;
    while (i + 1 < pieces.size() && pieces_[pieces[i + 1]].begin - pieces_[pieces[i]].end < gap)
      ++i;
    corridor.track.push_back({frame_.to_lon_lat(metres_at(begin)).value(),
                              frame_.to_lon_lat(metres_at(pieces_[pieces[i]].end)).value()});
  }
  return corridor;
}

void SightPath::take(const Terrain& terrain, int level) {
  ++terrains_;
  const DatasetInfo seen =
      seen_from({.geometry = dataset_.geometry, .extent = dataset_.extent}, level);
  const Window& extent = seen.extent;
  const bool wraps = columns_per_turn(seen.geometry, extent).has_value();
  for (PathPiece& piece : pieces_) {
    if (piece.level != level || !piece.in_dataset) continue;
    std::array<double, 4> corners{};
    double error = 0;
    bool held = true;
    for (int i = 0; i < 4; ++i) {
      // The ground is level over the outer half of the outermost cells.
      const std::int64_t x = piece.cell.x + i % 2;
      const MapPoint place = seen.geometry.to_map(
          {static_cast<double>(wraps ? x : std::clamp(x, extent.x0, extent.x1 - 1)),
           static_cast<double>(std::clamp(piece.cell.y + i / 2, extent.y0, extent.y1 - 1))});
      const std::optional<Height> height = terrain.height_at(place);
      held &= height || terrain.holds(place, Interpolation::kNearest);
      corners[i] = height ? height->value.value : 0;
      error = std::max(error, height ? height->error.value : HUGE_VAL);
    }
    piece.held |= held;
    if (error > piece.error || std::isinf(error)) continue;
    piece.corners = corners;
    piece.error = error;
    piece.terrain = terrains_;
  }
}

}  // namespace terrace::inline analysis
