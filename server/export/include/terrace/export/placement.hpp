#pragma once

#include <vector>

#include "terrace/core/dataset_info.hpp"
#include "terrace/core/place.hpp"

namespace terrace::inline exports {

// From longitude and latitude to a dataset's grid, for a client that has no PROJ.
// docs/web-package.md gives the formula.
struct Placement {
  DegreeBox bounds;
  bool stereographic = false;
  LonLat centre;
  MapPoint low;  // the corners of the part of the chart that the series cover
  MapPoint high;
  int terms = 0;  // along each axis
  std::vector<double> columns;
  std::vector<double> rows;
  double error = 0;  // the most that was found, in samples of the finest level
};

// Throws for a local grid, and if no series comes within a tenth of a sample.
Placement fit_placement(const DatasetInfo& dataset);

}  // namespace terrace::inline exports
