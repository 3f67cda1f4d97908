#pragma once

#include <map>

#include "level_builder.hpp"
#include "terrace/ingest/ingest.hpp"

namespace terrace::inline ingestion {

// What to rebuild of a pyramid. The ancestors of whatever changes follow.
struct Rebuild {
  int top = 0;
  std::map<int, std::set<TileKey>> dirty;  // by level

  // A dataset that has grown needs new levels above all of its old roots. Returns those tiles.
  std::vector<TileKey> add_new_roots(const Window& old_extent, int old_top);
};

struct Rebuilt {
  std::size_t tiles_changed = 0;
  Step finest_step = Step::from_exponent(Step::kMaxExponent);
};

Rebuilt rebuild(PyramidStore& store, const DatasetInfo& dataset, Rebuild work, LevelRecipe& leaves,
                const std::function<bool(TileKey)>& is_leaf, const IngestOptions& options);

}  // namespace terrace::inline ingestion
