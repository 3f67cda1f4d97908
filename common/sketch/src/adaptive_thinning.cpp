#include "terrace/sketch/adaptive_thinning.hpp"

#include <algorithm>
#include <cmath>
#include <queue>
#include <tuple>

namespace terrace {
namespace {

// Scaled so that the tolerance is 1 each way.
struct PathPoint {
  double x;
  double y;
  double z;
};

// The square of the greatest distance from the points between two places to their chord.
double chord_error(std::span<const PathPoint> points, int first, int last) {
  const PathPoint a = points[first];
  const PathPoint run{points[last].x - a.x, points[last].y - a.y, points[last].z - a.z};
  const double per_length = 1 / std::max(run.x * run.x + run.y * run.y, 1e-30);
  double worst = 0;
  for (int i = first + 1; i < last; ++i) {
    const PathPoint p{points[i].x - a.x, points[i].y - a.y, points[i].z - a.z};
    const double share = std::clamp((p.x * run.x + p.y * run.y) * per_length, 0.0, 1.0);
    const PathPoint off{p.x - share * run.x, p.y - share * run.y, p.z - share * run.z};
    worst = std::max({worst, off.x * off.x + off.y * off.y, off.z * off.z});
  }
  return worst;
}

}  // namespace

std::vector<int> thin_path(const Relief& relief, std::span<const int> path,
                           ThinningTolerance tolerance) {
  const int last = static_cast<int>(path.size()) - 1;
  if (last < 2) return {};
  std::vector<PathPoint> points;
  points.reserve(path.size());
  for (const int node : path) {
    const auto [x, y] = relief.place_of(node);
    points.push_back({x / tolerance.sideways, y / tolerance.sideways,
                      relief.heights[node] / tolerance.vertical});
  }
  if (chord_error(points, 0, last) <= 1) return {};

  std::vector<int> before(path.size());
  std::vector<int> after(path.size());
  // An error, the chord's reach and a place. Short chords go first among equals, which keeps a
  // straight path from taking quadratic time.
  using Loss = std::tuple<float, int, int>;
  std::priority_queue<Loss, std::vector<Loss>, std::greater<>> losses;
  const auto assess = [&](int place) {
    if (place == 0 || place == last) return;
    const double error = chord_error(points, before[place], after[place]);
    constexpr double kNegligible = 1e-6;
    if (error > 1) return;
    losses.emplace(std::max(error, kNegligible), after[place] - before[place], place);
  };
  for (int place = 0; place <= last; ++place) {
    before[place] = place - 1;
    after[place] = place + 1;
    assess(place);
  }
  while (!losses.empty()) {
    const auto [error, reach, place] = losses.top();
    losses.pop();
    // A chord only ever grows, so its reach tells whether this entry is the current one.
    if (reach != after[place] - before[place]) continue;
    after[before[place]] = after[place];
    before[after[place]] = before[place];
    assess(before[place]);
    assess(after[place]);
  }
  std::vector<int> kept;
  for (int place = after[0]; place < last; place = after[place]) kept.push_back(place);
  return kept;
}

}  // namespace terrace
