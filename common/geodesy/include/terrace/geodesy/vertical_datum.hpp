#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "terrace/core/units.hpp"

namespace terrace::inline geodesy {

// Heights above the WGS 84 ellipsoid. Every other datum goes by the name of its EPSG vertical CRS
// without "height" and the unit: "EGM96", "EGM2008", "NAVD88", "DHHN2016", "MSL".
inline constexpr std::string_view kEllipsoid = "ellipsoid";

// The canonical name for a name in any letter case or an "EPSG:n"; empty if there is none.
std::optional<std::string> find_vertical_datum(std::string_view name);

// As find_vertical_datum, but throws if there is none.
std::string canonical_vertical_datum(std::string_view name);

// Converts heights between two canonical datums. Cheap to make again, and safe to share.
class VerticalShift {
 public:
  // Throws if a datum is unknown or the geoid grid is not installed, naming the one that is needed
  // `near` a place.
  VerticalShift(std::string_view from, std::string_view to, std::optional<LonLat> near = {});

  // In place; NaN stays NaN. Throws if a point lies outside the geoid grid.
  void apply(std::span<const LonLat> points, std::span<double> metres) const;

 private:
  std::string from_;
  std::string to_;
};

}  // namespace terrace::inline geodesy
