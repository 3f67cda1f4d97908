#pragma once

#include <optional>
#include <set>

#include "level_builder.hpp"

namespace terrace::inline ingestion {

// A level above 0: every second vertex of the level below, with the rung that it has there. Only
// five vertices of each tile are new, those that were corners below.
class PyramidLevel final : public LevelRecipe {
 public:
  // `quadrants` has the children that changed; the rest come from the store.
  PyramidLevel(PyramidStore& store, const DatasetInfo& dataset, SpillStore& quadrants,
               RecentTiles* recent)
      : store_(store), dataset_(dataset), quadrants_(quadrants), recent_(recent) {}

  std::optional<WorkingTile> gather(TileKey key) override;
  void measure(WorkingTile& draft) override;
  VoidMask mask_of(const WorkingTile& draft) override;

 private:
  std::optional<MeshTile> stored_tile(TileKey key);

  PyramidStore& store_;
  const DatasetInfo& dataset_;
  SpillStore& quadrants_;
  RecentTiles* recent_;
};

// The vertices that the tile's parent shares with it, for the spill store.
Bytes pack_quadrant(const MeshTile& child);

// The highest rung among the vertices that the parent does not share.
Rung highest_rung_below_parent(const MeshTile& child);

// The tiles of the next level that must be rebuilt.
std::set<TileKey> parents_to_rebuild(PyramidStore& store, const std::set<TileKey>& changed);

}  // namespace terrace::inline ingestion
