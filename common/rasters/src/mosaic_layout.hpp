#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "abutting.hpp"
#include "terrace/core/dataset_info.hpp"

namespace terrace::inline rasters {

// A place of a source on the mosaic's grid.
struct SourceOutline {
  Window whole;  // if the source is on the grid, exactly its samples
  Window shown;  // the part that belongs to the mosaic
};

using SourceList = std::vector<const Source*>;

struct Placement {
  bool on_grid = false;
  bool columns_reversed = false;
  bool rows_reversed = false;
  double doublings = 0;        // from the side of the grid's cells to that of the source's
  double least_doublings = 0;  // the same, along the axis where the source is finest
  // Two where the source lies across the seam of a grid that circles the Earth.
  std::vector<SourceOutline> footprints;
  Abutters abutters;

  [[nodiscard]] Window coverage() const;
};

struct MosaicLayout {
  GridGeometry geometry;

  std::vector<Placement> placements;  // one for each source
  Window extent;
};

const Source& finest_of(const SourceList& sources);
// Not yet folded round the Earth.
Placement placement_on(const Source& source, const DatasetInfo& dataset);

MosaicLayout lay_out(const SourceList& sources, const std::optional<DatasetInfo>& target);

}  // namespace terrace::inline rasters
