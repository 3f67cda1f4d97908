#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "terrace/core/grid_geometry.hpp"
#include "terrace/core/units.hpp"

namespace terrace {

// The norm in which a vertex's error is taken. The numbers are stored and travel on the wire.
enum class Indicator : std::uint8_t { kMax = 0, kL1 = 1, kL2 = 2 };

std::string_view name_of(Indicator indicator);
// Throws Fault::kBadRequest for any other text than a name.
Indicator indicator_named(std::string_view name);

// An outline and its holes, in a dataset's CRS. A ring's last point is joined to its first.
using MapPolygon = std::vector<std::vector<MapPoint>>;

// What orders a dataset's vertices, and which are stored. Fixed when the dataset is created.
struct MeshSettings {
  Indicator indicator = Indicator::kMax;
  std::vector<MapPolygon> focus;  // it stays in the store; clients get the weight alone
  double focus_weight = 1;
  double coast_weight = 1;
  // The least prominence of the peaks, pits and passes that every mesh keeps.
  std::optional<Ticks> kept_prominence;
  Ticks lossy = 0;  // how far the stored surface may be from the source

  bool operator==(const MeshSettings&) const = default;
  [[nodiscard]] bool plain() const { return *this == MeshSettings{}; }
};

}  // namespace terrace
