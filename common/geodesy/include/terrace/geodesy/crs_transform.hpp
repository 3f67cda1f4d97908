#pragma once

#include <span>
#include <string>
#include <string_view>

#include "terrace/core/grid_geometry.hpp"

namespace terrace::inline geodesy {

inline constexpr std::string_view kWgs84 = "EPSG:4326";

// From one horizontal CRS to another and back. Each thread keeps the PROJ objects that it used
// last, so this is cheap to make again and safe to share. Equal CRSs never call PROJ.
class CrsTransform {
 public:
  // Throws if PROJ knows no way between them. Where it knows no shift between their datums, each
  // is shifted to WGS 84, so that data lands where it would alone.
  CrsTransform(std::string_view from, std::string_view to);

  // In place. A point with no image becomes NaN.
  void forward(std::span<MapPoint> points) const;
  void inverse(std::span<MapPoint> points) const;

 private:
  void convert(bool backwards, std::span<MapPoint> points) const;

  std::string from_;
  std::string to_;
  bool through_wgs84_ = false;
};

// Such as "WGS 84 / UTM zone 33N"; "unnamed" if it has none.
std::string crs_name(const std::string& crs);

// If not, PROJ takes the CRS's longitudes and latitudes as those of WGS 84.
bool has_shift_to_wgs84(const std::string& crs);

// The longitude of the same meridian that is nearest to `reference`.
double longitude_near(double longitude, double reference);

}  // namespace terrace::inline geodesy
