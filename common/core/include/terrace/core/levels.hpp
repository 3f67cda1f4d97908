#pragma once

// A dataset with sources on several levels can be seen from any of them: as a dataset whose
// level 0 is that level. All else in Terrace then counts samples and levels from there.

#include "terrace/core/dataset_info.hpp"
#include "terrace/core/tile_key.hpp"

namespace terrace {

// The same samples on a grid that is 2^doublings times finer. If that is coarser, the samples that
// it keeps.
Window refined(const Window& window, int doublings);
// The samples of a coarser grid whose cells' corners surround the window.
Window coarsened_around(const Window& window, int halvings);

inline Window widened(const Window& window, std::int64_t rim) {
  if (window.empty()) return {};
  return {window.x0 - rim, window.y0 - rim, window.x1 + rim, window.y1 + rim};
}

// The samples of level `to` that a window of level `from` spans, or that surround it.
Window samples_around(const Window& window, int from, int to);

// The rectangles where a layer has sources, in its own samples.
std::vector<Window> parts_of(const SourceLayer& layer);

// A raster can take every 2^level-th sample up to this level, whatever the levels of the sources.
int coarsest_raster_level(const DatasetInfo& dataset);
// Throws, naming the range, unless a level that was asked for lies in it.
void check_level(int level, int finest, int coarsest);

// The grid of a level.
GridGeometry grid_of_level(GridGeometry geometry, int level);
DatasetInfo seen_from(DatasetInfo dataset, int level);

// A stored tile's key as seen from `level`; with the level negated, the way back.
inline TileKey seen_from(TileKey key, int level) {
  return {key.level - level, key.x, key.y};
}

// How an answer sees its dataset. Both are 0 unless it has sources on several levels.
struct View {
  int level = 0;   // its region and meshes count samples of this level
  int stride = 0;  // its raster is this many levels above that

  auto operator<=>(const View&) const = default;
};

}  // namespace terrace
