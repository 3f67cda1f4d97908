#include "terrace/sketch/level_curves.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>

namespace terrace {
namespace {

class MarchingSquares {
 public:
  MarchingSquares(const Relief& relief, Ticks lowest) : relief_(relief), lowest_(lowest) {}

  // Adds each new curve around the ground at `level` or more that passes beside `node`.
  void trace_beside(int node, Ticks level, Ticks height, std::vector<LevelCurve>& curves) {
    const auto [x, y] = relief_.place_of(node);
    if (!reaches(x, y, level)) return;
    for (int way = 0; way < 4; ++way) {
      const Offset out = kEightNeighbours[way];
      std::vector<bool>& crossed = crossed_[level];
      crossed.resize(4 * relief_.heights.size());
      if (reaches(x + out.x, y + out.y, level) || crossed[4 * node + way]) continue;
      curves.push_back(march({x, y}, way, level, crossed));
      curves.back().height = height;
      points_ += curves.back().points.size();
    }
  }

  [[nodiscard]] std::size_t points() const { return points_; }

 private:
  [[nodiscard]] bool reaches(int x, int y, Ticks level) const {
    return relief_.has(x, y) && relief_.heights[relief_.node_at(x, y)] >= level;
  }

  // The curve crosses the side from `at`, which reaches the level, to its neighbour in `way`.
  LevelCurve march(Offset at, int way, Ticks level, std::vector<bool>& crossed) const {
    LevelCurve curve;
    while (!crossed[4 * relief_.node_at(at.x, at.y) + way]) {
      const int node = relief_.node_at(at.x, at.y);
      crossed[4 * node + way] = true;
      const Offset out = kEightNeighbours[way];
      const bool on_rim = !relief_.has(at.x + out.x, at.y + out.y);
      const int other = relief_.node_at(at.x + out.x, at.y + out.y);
      const double high = relief_.heights[node];
      const double share =
          (high - level + 0.5) / (high - (on_rim ? lowest_ - 1 : relief_.heights[other]));
      curve.points.push_back({at.x + share * out.x, at.y + share * out.y});
      curve.nodes.push_back(on_rim ? LevelCurve::kAlongRim : share > 0.5 ? other : node);

      const Offset ahead = kEightNeighbours[(way + 1) % 4];
      const Offset across{out.x + ahead.x, out.y + ahead.y};
      const bool ahead_reaches = reaches(at.x + ahead.x, at.y + ahead.y, level);
      // Opposite corners alone are joined only along the diagonal of kSixNeighbours.
      if (reaches(at.x + across.x, at.y + across.y, level) &&
          (ahead_reaches || across.x != across.y)) {
        at = {at.x + across.x, at.y + across.y};
        way = (way + 3) % 4;
      } else if (ahead_reaches) {
        at = {at.x + ahead.x, at.y + ahead.y};
      } else {
        way = (way + 1) % 4;
      }
    }
    return curve;
  }

  const Relief& relief_;
  Ticks lowest_;
  std::map<Ticks, std::vector<bool>> crossed_;  // by level; four sides a node
  std::size_t points_ = 0;
};

double enclosed_area(std::span<const GridPoint> ring) {
  double twice = 0;
  GridPoint last = ring.back();
  for (const GridPoint& point : ring) {
    twice += (last.x - point.x) * (last.y + point.y - 2 * ring[0].y);
    last = point;
  }
  return std::abs(twice) / 2;
}

// Curves never cross, so one point of each tells which are around it. Each curve casts its sides
// over the points in their rows.
void nest_curves(std::vector<LevelCurve>& curves) {
  std::multimap<double, int> by_row;
  std::vector<double> areas;
  for (const LevelCurve& curve : curves) {
    by_row.emplace(curve.points[0].y, static_cast<int>(areas.size()));
    areas.push_back(enclosed_area(curve.points));
  }
  for (int outer = 0; outer < std::ssize(curves); ++outer) {
    std::map<int, bool> inside;
    GridPoint a = curves[outer].points.back();
    for (const GridPoint& b : curves[outer].points) {
      for (auto at = by_row.lower_bound(std::min(a.y, b.y));
           at != by_row.end() && at->first < std::max(a.y, b.y); ++at) {
        const GridPoint point = curves[at->second].points[0];
        if (point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)) inside[at->second] ^= true;
      }
      a = b;
    }
    for (const auto& [inner, is_inside] : inside) {
      int& parent = curves[inner].parent;
      if (is_inside && areas[outer] > areas[inner] &&
          (parent < 0 || areas[outer] < areas[parent])) {
        parent = outer;
      }
    }
  }
}

}  // namespace

std::vector<LevelCurve> trace_level_curves(const Relief& relief, const Plateaus& plateaus,
                                           std::span<const LevelSeed> seeds) {
  Ticks lowest = std::numeric_limits<Ticks>::max();
  for (int node = 0; node < relief.size(); ++node) {
    if (relief.valid[node] != 0) lowest = std::min(lowest, relief.heights[node]);
  }
  MarchingSquares squares(relief, lowest);
  std::vector<LevelCurve> curves;
  for (const LevelSeed& seed : seeds) {
    for (const int node : plateaus.nodes(seed.plateau)) {
      if (squares.points() > 2 * relief.heights.size()) break;
      const Ticks height = relief.heights[node];
      if (seed.both_sides) squares.trace_beside(node, height, height, curves);
      relief.visit_around(node, kSixNeighbours, [&](int other, std::size_t) {
        squares.trace_beside(other, height + 1, height, curves);
      });
    }
  }
  nest_curves(curves);
  for (LevelCurve& curve : curves) {
    int outer = curve.parent;
    while (outer >= 0 && curves[outer].height == curve.height) outer = curves[outer].parent;
    curve.importance = std::abs(curve.height - (outer < 0 ? lowest : curves[outer].height));
  }
  return curves;
}

}  // namespace terrace
