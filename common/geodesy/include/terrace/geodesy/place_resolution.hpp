#pragma once

#include "terrace/core/dataset_info.hpp"
#include "terrace/core/place.hpp"
#include "terrace/core/region.hpp"

namespace terrace::inline geodesy {

// The samples of a dataset that a place stands for. Throws if there are none.
// - A box in degrees takes the smallest window around the cells that it meets.
// - A corridor takes the samples within its distance of the track, or within half a cell's
//   diagonal if that is more. Legs are geodesics.
// Either may come back `wrapped` on a dataset that circles the Earth.
Region resolve_place(const Place& place, const DatasetInfo& dataset);

// The box around a dataset's cells, within ±180: west > east across the antimeridian.
DegreeBox bounds_in_degrees(const DatasetInfo& dataset);

// Whether a box crosses the antimeridian, though the dataset comes nowhere near it.
bool looks_swapped(const DegreeBox& box, const DatasetInfo& dataset);

// A grid in degrees, moved by whole turns so that `frame` lies at the longitudes that were asked
// for.
GridGeometry at_longitudes_of(const Place& place, GridGeometry grid, const Window& frame);

}  // namespace terrace::inline geodesy
