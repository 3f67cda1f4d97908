// A whole dataset as rasters that are read a part at a time. Each field is for one thread, and its
// source's snapshot must outlive it.
#pragma once

#include "terrace/products/resampling.hpp"
#include "terrace/query/tile_source.hpp"
#include "terrace/writers/raster_file.hpp"

namespace terrace::inline exports {

// Every 2^level-th sample of the source's level 0. Above that, a void has a height if any sample
// in its cell does.
HeightField level_field(const TileSource& source, int level);

// The heights at the centres of any grid's cells, from the level that suits their size.
// Above the finest level they are always interpolated.
HeightField field_on(const TileSource& source, const PlacedGrid& grid, Interpolation method,
                     bool for_shading = false);

// The grids of one raster of a dataset, and of its overviews.
struct RasterPyramid {
  // By default on the finest level that keeps within limits::kMaxVirtualTiles.
  RasterPyramid(const DatasetInfo& dataset, const Place& place, std::optional<int> asked_level);

  [[nodiscard]] HeightField field(const TileSource& source, std::size_t overview) const;

  int level = 0;
  std::vector<PlacedGrid> grids;  // each half as wide as the one before
  RasterFacts facts;
  std::vector<std::string> caveats;
};

}  // namespace terrace::inline exports
