#pragma once

#include <string>

#include "terrace/core/window.hpp"

namespace terrace {

// A place in a CRS, in its own units; easting or longitude first.
struct MapPoint {
  double x = 0;
  double y = 0;
  bool operator==(const MapPoint&) const = default;
};

// A place in samples. Whole numbers are sample centres.
struct GridPoint {
  double x = 0;
  double y = 0;
};

// Where a grid's samples lie on the Earth.
struct GridGeometry {
  std::string crs;          // "EPSG:n" where that names it exactly, else WKT; horizontal only
  bool geographic = false;  // whether the CRS is in degrees
  double unit_metres = 1;   // one unit of a projected CRS
  MapPoint origin;          // the centre of sample (0, 0)
  MapPoint column{1, 0};    // from one sample to the next in its row
  MapPoint row{0, -1};      // from one row to the next

  bool operator==(const GridGeometry&) const = default;
  [[nodiscard]] MapPoint to_map(GridPoint point) const;
  [[nodiscard]] GridPoint to_grid(MapPoint point) const;
  // The same grid, counted from `first`.
  [[nodiscard]] GridGeometry counted_from(SamplePos first) const;
  // Metres on the ground along x and y for one unit of the CRS, near `point`.
  [[nodiscard]] MapPoint metres_per_unit(MapPoint point) const;
};

}  // namespace terrace
