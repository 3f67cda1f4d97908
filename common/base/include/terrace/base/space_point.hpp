#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "terrace/core/units.hpp"
#include "terrace/core/wgs84.hpp"

namespace terrace::inline base {

// Metres from the Earth's centre.
struct SpacePoint {
  double x = 0;
  double y = 0;
  double z = 0;

  // On the ellipsoid.
  static SpacePoint of(LonLat place) {
    constexpr double kDegree = std::numbers::pi / 180;
    constexpr double kSquash = 1 - wgs84::kEccentricitySquared;  // the axes' ratio, squared
    const double sine = std::sin(place.lat * kDegree);
    const double normal = wgs84::kEquatorRadius / std::sqrt(1 - (1 - kSquash) * sine * sine);
    const double ring = normal * std::cos(place.lat * kDegree);
    return {ring * std::cos(place.lon * kDegree), ring * std::sin(place.lon * kDegree),
            normal * kSquash * sine};
  }

  SpacePoint operator-(const SpacePoint& o) const { return {x - o.x, y - o.y, z - o.z}; }
  [[nodiscard]] double dot(const SpacePoint& o) const { return x * o.x + y * o.y + z * o.z; }
  [[nodiscard]] double length() const { return std::sqrt(dot(*this)); }
};

// The straight line through the Earth that stands in for a geodesic.
struct Chord {
  Chord(const SpacePoint& first, const SpacePoint& last) : start(first), run(last - first) {
    // Of a circle that bends a little more than any geodesic does.
    constexpr double kRadius = 6'300'000;
    const double half = std::min(run.length() / 2, kRadius);
    bulge = 1.02 * half * half / (kRadius + std::sqrt(kRadius * kRadius - half * half));
  }

  [[nodiscard]] double distance_to(const SpacePoint& point) const {
    const SpacePoint offset = point - start;
    const double squared = run.dot(run);
    const double t = squared > 0 ? std::clamp(offset.dot(run) / squared, 0.0, 1.0) : 0;
    return (offset - SpacePoint{run.x * t, run.y * t, run.z * t}).length();
  }

  SpacePoint start;
  SpacePoint run;
  double bulge = 0;  // the geodesic strays no further than this from it
};

}  // namespace terrace::inline base
