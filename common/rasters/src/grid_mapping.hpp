#pragma once

#include <span>
#include <vector>

#include "terrace/core/grid_geometry.hpp"
#include "terrace/geodesy/crs_transform.hpp"

namespace terrace::inline rasters {

// Where the samples of one grid lie on another; NaN where they have no place on it.
class GridMapping {
 public:
  // If `to` is in degrees, each meridian is taken at its turn nearest to the point `near` on it.
  GridMapping(GridGeometry from, GridGeometry to, GridPoint near);

  [[nodiscard]] GridPoint map(GridPoint point) const;
  // Every sample of `window`, row by row, to a thousandth of a cell. The result for a sample does
  // not depend on the window.
  [[nodiscard]] std::vector<GridPoint> map(const Window& window) const;

 private:
  GridGeometry from_;
  GridGeometry to_;
  CrsTransform transform_;
  double near_longitude_;
};

// The samples from just before the least of `points` to just after the greatest, NaN aside.
Window samples_around(std::span<const GridPoint> points);

}  // namespace terrace::inline rasters
