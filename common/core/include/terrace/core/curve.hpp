#pragma once

#include <cstdint>
#include <vector>

#include "terrace/core/mesh.hpp"

namespace terrace {

// The numbers are part of the sketch stream.
enum class CurveKind : std::uint8_t {
  kRavine = 0,  // runs uphill from its mouth
  kRidge = 1,   // runs from the ridge that it leaves, if any, to its tip
  kLevel = 2,   // closed if it ends where it starts
  kSpot = 3,    // a height where no curve would serve
  kSummit = 4,
  kPit = 5,
  kPass = 6,
  kBorder = 7,  // one side of the sketch's rectangle
};

constexpr bool is_point(CurveKind kind) {
  return kind >= CurveKind::kSpot && kind <= CurveKind::kPass;
}

// A line on the terrain, or a single point.
struct Curve {
  CurveKind kind = CurveKind::kSpot;
  std::vector<MeshVertex> vertices;
  bool operator==(const Curve&) const = default;
};

}  // namespace terrace
