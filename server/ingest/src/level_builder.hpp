#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <vector>

#include "spill_store.hpp"
#include "terrace/quadtree/void_mask.hpp"
#include "tile_border.hpp"
#include "void_fill.hpp"

namespace terrace::inline ingestion {

// Where a level's heights and errors come from: the source, or the level below.
class LevelRecipe {
 public:
  virtual ~LevelRecipe() = default;
  // The tile's known heights; nothing if there is to be no such tile.
  virtual std::optional<WorkingTile> gather(TileKey key) = 0;
  // Once voids are filled: rungs saturated within the tile, errors and summary.
  virtual void measure(WorkingTile& draft) = 0;
  virtual VoidMask mask_of(const WorkingTile& draft) = 0;
  // The border that a tile would have, where a coarser leaf has its ground instead.
  virtual const BorderRungs* stand_in(TileKey /*key*/) { return nullptr; }
  // Adds the tiles of a level that must be rebuilt along with those in `dirty`.
  virtual void widen(std::set<TileKey>& /*dirty*/) {}
};

// Rebuilds some tiles of one level. A tile goes through three stages, and each needs the stage
// before it to be done for all eight neighbours: gather, then fill and measure, then saturate and
// store. The stages follow each other down the rows, with drafts waiting in a spill store in
// between.
class LevelBuilder {
 public:
  // Leaves the part of each changed tile that its parent needs in `quadrants`.
  LevelBuilder(PyramidStore& store, LevelRecipe& recipe, SpillStore& quadrants, int threads,
               RecentTiles* recent);

  // Also rebuilds neighbours whose rungs change. Reports how many of `dirty` are done.
  void build(const std::set<TileKey>& dirty, const std::function<void(std::size_t)>& progress);

  [[nodiscard]] const std::set<TileKey>& changed() const { return changed_; }
  [[nodiscard]] Step finest_step() const { return finest_step_; }

 private:
  void run_stages(const std::function<void(std::size_t)>& progress);
  void gather(TileKey key);
  std::optional<BorderRungs> stored_rungs(TileKey key);
  // For a tile that has lost its last valid sample.
  void drop(TileKey key);
  void measure(TileKey key);
  void settle_border(WorkingTile& draft);
  void finish(TileKey key);
  bool write_if_changed(TileKey key, TilePart part, ByteView bytes);
  [[nodiscard]] bool in_pass(TileKey key) const;
  std::vector<Rung> demanded_rungs(TileKey key, bool before_the_edit);
  std::vector<TileKey> disturbed_neighbours();

  PyramidStore& store_;
  LevelRecipe& recipe_;
  SpillStore& quadrants_;
  int threads_;
  RecentTiles* recent_;
  SpillStore drafts_;
  std::vector<TileKey> pass_;  // sorted
  bool fills_are_final_ = false;

  std::mutex mutex_;
  std::map<TileKey, BorderOffers> offers_;
  std::map<TileKey, BorderRungs> borders_;
  // For tiles whose border rungs changed: what they were, or null for a new tile.
  std::map<TileKey, std::unique_ptr<BorderRungs>> old_borders_;
  std::set<TileKey> changed_;
  Step finest_step_ = Step::from_exponent(Step::kMaxExponent);
};

}  // namespace terrace::inline ingestion
