#pragma once

// Lines whose legs are geodesics on the WGS 84 ellipsoid.

#include <span>
#include <vector>

#include "terrace/core/grid_geometry.hpp"
#include "terrace/core/units.hpp"

namespace terrace::inline geodesy {

struct Station {
  LonLat point;     // its longitude follows on from the leg's start, so it may pass ±180
  Metres distance;  // along the line
};

// The middle of the geodesic between two points.
LonLat halfway(LonLat from, LonLat to);

// The geodesic's length in metres, split into east and north by its bearing at `from`.
MapPoint offset_between(LonLat from, LonLat to);
// The way back.
LonLat moved_by(LonLat from, MapPoint offset);

// The line's own points.
std::vector<Station> stations_of(std::span<const LonLat> line);

// One or more evenly spaced points of a line that is not empty, its ends included.
std::vector<Station> stations_along(std::span<const LonLat> line, std::size_t count);

}  // namespace terrace::inline geodesy
