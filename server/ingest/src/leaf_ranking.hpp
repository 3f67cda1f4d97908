#pragma once

// Gives the vertices of a tile without children their rungs, by the dataset's MeshSettings.
//
// Whatever the settings, a vertex is never below the rung that covers its largest error, unless it
// is not stored at all. So a rung stays a bound, and the settings only bring vertices in earlier.
// The result depends on no other tile, which keeps edits local.

#include <cstdint>
#include <span>
#include <vector>

#include "terrace/core/dataset_info.hpp"
#include "working_tile.hpp"

namespace terrace::inline ingestion {

// A tile of any level, with its voids filled. A known vertex that is not `measured` has an
// interpolated height, whose error does not count.
struct Leaf {
  const WorkingTile& draft;
  std::span<const std::uint8_t> measured;
  GridGeometry ground;  // of the tile's vertices
  Window inside;        // the vertices within the dataset's extent
};

// Sets the tile's rungs, saturated within it, its errors, and the summary's lattice errors and
// loss.
void rank_leaf(WorkingTile& draft, std::span<const std::uint8_t> measured,
               const DatasetInfo& dataset);

// Leaves that touch these must be ranked again just because the extent has grown.
std::vector<Window> windows_to_rank_again(const DatasetInfo& dataset, const Window& old_extent);

}  // namespace terrace::inline ingestion
