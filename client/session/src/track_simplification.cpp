#include "terrace/session/track_simplification.hpp"

#include <queue>

#include "terrace/base/space_point.hpp"

namespace terrace::inline session {
namespace {

// A point takes about six bytes. With no more than the first count, a track is sent as it is.
constexpr std::size_t kFewPoints = 64;
constexpr std::size_t kAffordablePoints = 350;
// A move of this share of the corridor's width is never worth a point.
constexpr double kNegligibleShare = 1.0 / 16;

// A run of one line's points that a single leg would replace.
struct Stretch {
  double move = 0;  // the furthest that the run lies from that leg
  std::size_t first = 0;
  std::size_t last = 0;
  std::size_t worst = 0;
  bool operator<(const Stretch& other) const { return move < other.move; }
};

Stretch stretch_of(std::span<const SpacePoint> points, std::size_t first, std::size_t last) {
  Stretch stretch{0, first, last, (first + last) / 2};
  if (last - first < 2) return stretch;
  const Chord chord(points[first], points[last]);
  for (std::size_t i = first + 1; i < last; ++i) {
    const double distance = chord.distance_to(points[i]);
    if (distance <= stretch.move) continue;
    stretch.move = distance;
    stretch.worst = i;
  }
  stretch.move += 2 * chord.bulge;
  return stretch;
}

}  // namespace

// Douglas and Peucker's method, over all lines at once and the worst stretch first.
Place simplified(const Place& place) {
  const auto* corridor = std::get_if<Corridor>(&place);
  if (corridor == nullptr || corridor->within.value <= 0) return place;
  std::vector<SpacePoint> points;
  std::vector<bool> kept;
  std::priority_queue<Stretch> stretches;
  for (const auto& line : corridor->track) {
    if (line.empty()) continue;
    const std::size_t first = points.size();
    for (const LonLat point : line) points.push_back(SpacePoint::of(point));
    kept.resize(points.size());
    kept[first] = kept.back() = true;
    stretches.push(stretch_of(points, first, points.size() - 1));
  }
  if (points.size() <= kFewPoints) return place;
  const double width = corridor->within.value;
  for (std::size_t count = std::ranges::count(kept, true);
       stretches.top().move > (count < kAffordablePoints ? kNegligibleShare * width : width);
       ++count) {
    const Stretch split = stretches.top();
    stretches.pop();
    kept[split.worst] = true;
    stretches.push(stretch_of(points, split.first, split.worst));
    stretches.push(stretch_of(points, split.worst, split.last));
  }
  // Rounded up, so that every machine names the same place.
  constexpr double kSteps = 64;
  Corridor simple{
      .within = {width * (1 + std::ceil(kSteps * stretches.top().move / width) / kSteps)}};
  auto keeps = kept.cbegin();
  for (const auto& line : corridor->track) {
    std::ranges::copy_if(line, std::back_inserter(simple.track.emplace_back()),
                         [&](LonLat /*point*/) { return *keeps++; });
  }
  return simple;
}

}  // namespace terrace::inline session
