#include "rebuild.hpp"

#include "pyramid.hpp"

namespace terrace::inline ingestion {
namespace {

// Leaves by one recipe, and the tiles above them by the other.
class LeafOrParent final : public LevelRecipe {
 public:
  LeafOrParent(LevelRecipe& leaves, LevelRecipe& parents,
               const std::function<bool(TileKey)>& is_leaf)
      : leaves_(leaves), parents_(parents), is_leaf_(is_leaf) {}

  std::optional<WorkingTile> gather(TileKey key) override { return recipe(key).gather(key); }
  void measure(WorkingTile& draft) override { recipe(draft.tile.key).measure(draft); }
  VoidMask mask_of(const WorkingTile& draft) override {
    return recipe(draft.tile.key).mask_of(draft);
  }
  const BorderRungs* stand_in(TileKey key) override { return leaves_.stand_in(key); }

 private:
  LevelRecipe& recipe(TileKey key) { return is_leaf_(key) ? leaves_ : parents_; }

  LevelRecipe& leaves_;
  LevelRecipe& parents_;
  const std::function<bool(TileKey)>& is_leaf_;
};

}  // namespace

std::vector<TileKey> Rebuild::add_new_roots(const Window& old_extent, int old_top) {
  std::vector<TileKey> added;
  for (int level = old_top + 1; level <= top; ++level) {
    for (const TileKey key : tiles_owning(old_extent, level)) {
      dirty[level].insert(key);
      added.push_back(key);
    }
  }
  return added;
}

Rebuilt rebuild(PyramidStore& store, const DatasetInfo& dataset, Rebuild work, LevelRecipe& leaves,
                const std::function<bool(TileKey)>& is_leaf, const IngestOptions& options) {
  SpillStore quadrants;
  PyramidLevel parents(store, dataset, quadrants, options.recent);
  LeafOrParent recipe(leaves, parents, is_leaf);
  // A pyramid has a third more tiles than leaves.
  double expected = work.top;
  for (const auto& [level, keys] : work.dirty) expected += static_cast<double>(keys.size()) * 4 / 3;
  std::size_t finished = 0;
  Rebuilt rebuilt;
  for (int level = 0; level <= work.top; ++level) {
    LevelBuilder builder(store, recipe, quadrants, options.threads, options.recent);
    leaves.widen(work.dirty[level]);
    builder.build(work.dirty[level], [&](std::size_t done) {
      if (options.progress)
        options.progress(std::min(1.0, static_cast<double>(finished + done) / expected));
    });
    finished += work.dirty[level].size();
    rebuilt.tiles_changed += builder.changed().size();
    rebuilt.finest_step = std::min(rebuilt.finest_step, builder.finest_step());
    work.dirty[level + 1].merge(parents_to_rebuild(store, builder.changed()));
  }
  return rebuilt;
}

}  // namespace terrace::inline ingestion
