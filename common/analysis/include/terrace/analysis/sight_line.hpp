#pragma once

// Whether two antennas or eyes can see each other over the curved Earth.

#include <optional>
#include <vector>

#include "terrace/analysis/local_frame.hpp"
#include "terrace/terrain/terrain.hpp"

namespace terrace {

struct SightOptions {
  // Above the ground at each end.
  Metres from_mast{2};
  Metres to_mast{2};
  // The air bends a ray as if the Earth were this many times larger.
  std::optional<double> k_factor;
  // Of a radio link, whose Fresnel zone is then judged too.
  std::optional<double> megahertz;

  // By default 4/3 for radio, and 7/6 for light.
  [[nodiscard]] double k() const { return k_factor.value_or(megahertz ? 4.0 / 3 : 7.0 / 6); }
  // How far the ground falls below a level ray, over the square of the distance.
  [[nodiscard]] double fall() const;
  // The radius of the first Fresnel zone, so far along a path; 0 for light.
  [[nodiscard]] Metres fresnel_radius(Metres distance, Metres length) const;
  // Throws unless all of them make sense.
  void check() const;
};

// Practice keeps this much of the first Fresnel zone's radius clear.
inline constexpr double kClearFresnelShare = 0.6;

// Where the ground comes closest to a ray.
struct Clearance {
  Height height;    // of the ray above the ground; negative if it is blocked
  Metres distance;  // from the first end
};

struct SightVerdict {
  Sight sight = Sight::kUnknown;
  // Over the ground that is known. Empty if an end has no height.
  std::optional<Clearance> least;
};

struct SightPoint {
  Metres distance;
  std::optional<Height> ground;
};

struct SightLine {
  SightVerdict ray;
  // The same for the underside of kClearFresnelShare of the zone, given a frequency.
  std::optional<SightVerdict> fresnel;
  Metres length;
  double bearing = 0;  // at the first end, in degrees clockwise from true north
  std::vector<SightPoint> profile;
  Metres not_held;  // of the path, in a pack or a cache that lacks it
  // That the ground is from, the newest first, and the latest that the dataset is known to have.
  std::vector<std::uint64_t> revisions;
  std::uint64_t latest_revision = 0;
};

}  // namespace terrace
