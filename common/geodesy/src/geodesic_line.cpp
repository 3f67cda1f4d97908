#include "terrace/geodesy/geodesic_line.hpp"

#include <geodesic.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include "terrace/core/wgs84.hpp"

namespace terrace::inline geodesy {
namespace {

const geod_geodesic& earth() {
  static const geod_geodesic wgs84 = [] {
    geod_geodesic ellipsoid{};
    geod_init(&ellipsoid, wgs84::kEquatorRadius, wgs84::kFlattening);
    return ellipsoid;
  }();
  return wgs84;
}

geod_geodesicline leg_between(LonLat from, LonLat to) {
  geod_geodesicline leg{};
  geod_inverseline(&leg, &earth(), from.lat, from.lon, to.lat, to.lon, 0);
  return leg;
}

}  // namespace

LonLat halfway(LonLat from, LonLat to) {
  const geod_geodesicline leg = leg_between(from, to);
  LonLat middle;
  geod_position(&leg, leg.s13 / 2, &middle.lat, &middle.lon, nullptr);
  return middle;
}

MapPoint offset_between(LonLat from, LonLat to) {
  const geod_geodesicline leg = leg_between(from, to);
  return {leg.s13 * leg.salp1, leg.s13 * leg.calp1};
}

LonLat moved_by(LonLat from, MapPoint offset) {
  LonLat to;
  geod_direct(&earth(), from.lat, from.lon, std::atan2(offset.x, offset.y) * 180 / std::numbers::pi,
              std::hypot(offset.x, offset.y), &to.lat, &to.lon, nullptr);
  return to;
}

std::vector<Station> stations_of(std::span<const LonLat> line) {
  std::vector<Station> stations;
  double distance = 0;
  for (const LonLat point : line) {
    if (!stations.empty()) distance += leg_between(stations.back().point, point).s13;
    stations.push_back({point, {distance}});
  }
  return stations;
}

std::vector<Station> stations_along(std::span<const LonLat> line, std::size_t count) {
  const std::vector<Station> corners = stations_of(line);
  const double spacing =
      corners.back().distance.value / std::max(1.0, static_cast<double>(count - 1));
  std::vector<Station> stations{corners.front()};
  const auto next_distance = [&] { return spacing * static_cast<double>(stations.size()); };
  for (std::size_t end = 1; end < corners.size(); ++end) {
    const Station& start = corners[end - 1];
    const geod_geodesicline leg = leg_between(start.point, corners[end].point);
    while (stations.size() + 1 < count && next_distance() < corners[end].distance.value) {
      Station station{.distance = {next_distance()}};
      geod_genposition(&leg, GEOD_LONG_UNROLL, station.distance.value - start.distance.value,
                       &station.point.lat, &station.point.lon, nullptr, nullptr, nullptr, nullptr,
                       nullptr, nullptr);
      stations.push_back(station);
    }
  }
  stations.resize(count, corners.back());
  return stations;
}

}  // namespace terrace::inline geodesy
