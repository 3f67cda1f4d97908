#include "terrace/core/place.hpp"

#include <cmath>

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"

namespace terrace {
namespace {

void require(bool holds, const std::string& message) {
  if (!holds) throw Error(Fault::kBadRequest, message);
}

bool on_earth(LonLat point) {
  return std::abs(point.lon) <= 540 && std::abs(point.lat) <= 90;
}

void check(const WholeDataset& /*whole*/) {}

void check(const SampleBox& box) {
  require(box.width > 0 && box.height > 0,
          "the window has no samples; give COL,ROW,WIDTH,HEIGHT with a width and height of 1 or "
          "more");
  const std::int64_t most = 2 * limits::kMaxCoordinate;
  require(box.width <= most && box.height <= most && box.column >= -most && box.column <= most &&
              box.row >= -most && box.row <= most,
          "the window lies past any dataset; keep its numbers within " + std::to_string(most));
}

void check(const DegreeBox& box) {
  require(on_earth({box.west, box.south}) && on_earth({box.east, box.north}),
          "the box is not in degrees; give W,S,E,N as longitudes and latitudes, longitude first");
  require(box.south <= box.north, "the box's south is above its north; give it as W,S,E,N");
}

void check(const Corridor& corridor) {
  require(corridor.within.value > 0 && std::isfinite(corridor.within.value),
          "the corridor has no width; give a number of metres above zero");
  std::size_t points = 0;
  for (const auto& line : corridor.track) {
    points += line.size();
    for (const LonLat point : line) {
      require(on_earth(point), "the track is not in degrees; save it in WGS 84, longitude first");
    }
  }
  require(points > 0, "the track has no points; give one with a line or a waypoint");
  if (points > limits::kMaxTrackPoints) {
    throw Error(Fault::kTooLarge, "the track has over " + std::to_string(limits::kMaxTrackPoints) +
                                      " points; simplify or split it");
  }
}

}  // namespace

void check_place(const Place& place) {
  std::visit([](const auto& kind) { check(kind); }, place);
}

}  // namespace terrace
