#pragma once

#include <optional>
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

// Metres east and north on the ground for one unit along a CRS's x axis, and along its y axis.
struct GroundAxes {
  MapPoint x{1, 0};
  MapPoint y{0, 1};

  bool operator==(const GroundAxes&) const = default;
  [[nodiscard]] MapPoint to_metres(MapPoint step) const {
    return {step.x * x.x + step.y * y.x, step.x * x.y + step.y * y.y};
  }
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
  // Metres along x and y for one unit of the CRS, near `point`. It leaves out a projection's own
  // scale, which takes PROJ to find.
  [[nodiscard]] MapPoint metres_per_unit(MapPoint point) const;
  // Whether the CRS is a site's own, tied to no place on the Earth.
  [[nodiscard]] bool local() const { return crs.starts_with("ENGCRS"); }
};

// If `extent` circles the Earth, the number of columns after which it repeats.
std::optional<std::int64_t> columns_per_turn(const GridGeometry& geometry, const Window& extent);

}  // namespace terrace
