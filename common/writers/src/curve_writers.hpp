#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "destination.hpp"
#include "terrace/writers/curve_file.hpp"

namespace terrace::inline writers {

// Whole ticks, so that it prints in few digits.
inline double to_nearest_tick(double metres) {
  return to_metres(std::rint(metres * kTicksPerMetre)).value;
}

inline GridPoint grid_point_of(const MeshVertex& vertex) {
  return {static_cast<double>(vertex.position.x), static_cast<double>(vertex.position.y)};
}

struct CurveFields {
  const char* kind;
  double height;
  double fall;
};

inline CurveFields fields_of(const Curve& curve) {
  constexpr std::array kNames{"ravine", "ridge", "level", "spot",
                              "summit", "pit",   "pass",  "border"};
  const auto [low, high] = std::ranges::minmax(curve.vertices, {}, &MeshVertex::height);
  return {kNames[static_cast<int>(curve.kind)], to_nearest_tick(high.height.value),
          to_nearest_tick(high.height.value - low.height.value)};
}

void write_geojson_curves(const Destination& destination, std::span<const Curve> curves,
                          const GridGeometry& geometry);
void write_geopackage_curves(const Destination& destination, std::span<const Curve> curves,
                             const GridGeometry& geometry);

}  // namespace terrace::inline writers
