// Heights on another grid. Each function gives a field that does its work as it is read.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "terrace/core/dataset_info.hpp"
#include "terrace/core/height_field.hpp"
#include "terrace/core/interpolation.hpp"

namespace terrace::inline products {

struct PlacedGrid {
  GridGeometry geometry;
  Window window;
};

// `values` fill the grid's window, and must outlive the field.
HeightField field_of(const PlacedGrid& grid, std::span<const double> values);

// Where the samples of a window lie among those of another grid, to a thousandth of one; NaN where
// they have no place there.
std::vector<GridPoint> locate_samples(const PlacedGrid& samples, const PlacedGrid& among);

// The sides of a cell in the middle, in metres on the ground.
MapPoint cell_size_of(const PlacedGrid& grid);

// Whether its CRS has north nearly up, and units that are true on the ground.
bool is_true_to_scale(const PlacedGrid& grid);

// A grid with north up and no cells yet. `definition` is as a user gives it, and "local" is a plane
// in metres that touches the Earth at `middle`. Throws if it is no CRS.
GridGeometry grid_in_crs(const std::string& definition, LonLat middle);

// Around `source`, with square cells whose edges lie at multiples of their size. By default those
// are as large as the source's.
PlacedGrid grid_around(const PlacedGrid& source, GridGeometry grid,
                       std::optional<Metres> resolution);

// The grid on which a window from (0, 0) covers the same ground.
GridGeometry stretched_over(const PlacedGrid& grid, const Window& window);

// Each value is interpolated at its cell's centre.
HeightField resampled(HeightField source, PlacedGrid target, Interpolation method);

// Where a dataset's source is coarser than the field's samples, those lie on flat triangles. This
// bends them into a smooth surface, for pictures. `dataset` is seen from the field's level.
HeightField without_facets(HeightField field, const DatasetInfo& dataset);

// On WGS 84 with north up, and no larger than a phone can show.
HeightField in_degrees(HeightField field, Interpolation method);

// Stretched along the longer side of its cells, if they are not square on the ground.
HeightField with_square_cells(HeightField field, Interpolation method);

}  // namespace terrace::inline products
