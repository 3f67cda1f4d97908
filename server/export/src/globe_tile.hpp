#pragma once

#include <cmath>

#include "greedy_mesh.hpp"
#include "terrace/core/place.hpp"
#include "terrace/core/wgs84.hpp"
#include "terrace/export/export.hpp"

namespace terrace::inline exports {

// A tile of Cesium's scheme. Neighbours compute the very same degrees for their border.
struct GlobeTile : WebTile {
  [[nodiscard]] double degrees() const { return std::ldexp(180, -zoom); }
  [[nodiscard]] LonLat place(double u, double v) const {
    return {(x + u / kQuantizedSide) * degrees() - 180, (y + v / kQuantizedSide) * degrees() - 90};
  }
  [[nodiscard]] DegreeBox box() const {
    const LonLat first = place(0, 0);
    return {first.lon, first.lat, first.lon + degrees(), first.lat + degrees()};
  }
  // The error that Cesium takes a tile of this zoom to have, whatever a server says.
  [[nodiscard]] double assumed_error() const { return std::ldexp(77'067.34, -zoom); }
};

}  // namespace terrace::inline exports
