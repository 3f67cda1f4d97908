#pragma once

#include "base_level.hpp"
#include "blending.hpp"
#include "rebuild.hpp"

namespace terrace::inline ingestion {

// The served leaves of a dataset with layers, seen from its finest level. A tile is split into
// its children where a finer layer comes near it, so the pyramid steps down to an inset through a
// few tiles on each level, and the blend and its saturation end inside them.
class CompositeLevel final : public LevelRecipe {
 public:
  // `dataset` is as it is stored.
  CompositeLevel(Snapshot& store, const DatasetInfo& dataset);

  // A change to `window` of the layer on `level`, which shows on levels up to `highest`.
  struct Change {
    Window window;
    int level = 0;
    int highest = 0;
    bool rewrites = true;  // false if the layer's own samples stay as they are
  };
  // Erases the tiles under `roots` that lost ground no longer calls for, and adds changes that
  // rebuild what takes their place. It looks only near `changes`, unless told to look `everywhere`.
  void trim(std::vector<TileKey> roots, bool everywhere, std::vector<Change>& changes,
            Rebuild& work);
  // Adds the leaves that a change can alter to `work`, and splits tiles for it.
  void plan(const Change& change, Rebuild& work);
  // For a tile that will have children, though it is not stored yet.
  void split(TileKey key) { split_.insert(key); }
  bool is_leaf(TileKey key);
  // Whether a layer has samples so near that the tile may have ground.
  bool has_ground_near(TileKey key);
  // Whether the tile must be split.
  bool has_finer_ground(TileKey key);

  // Ground that leans towards a void has no plane to lie on, so a mesh must keep it. The first
  // release did not.
  enum class Leaning : std::uint8_t { kMeasured, kOverlooked };
  std::optional<WorkingTile> blend(TileKey key, Leaning leaning);

  std::optional<WorkingTile> gather(TileKey key) override { return blend(key, Leaning::kMeasured); }
  void measure(WorkingTile& draft) override;
  VoidMask mask_of(const WorkingTile& draft) override { return base_.mask_of(draft); }
  const BorderRungs* stand_in(TileKey key) override;
  void widen(std::set<TileKey>& dirty) override;

 private:
  void find_poles(const DatasetInfo& stored);
  void plan_under(TileKey key, const Change& change, const Window& affected, bool fresh,
                  Rebuild& work);
  void erase_under(TileKey key);
  bool has_stand_in_within(TileKey key, const Window& affected);

  ServedTiles served_;
  DatasetInfo dataset_;
  BaseLevel base_;
  std::deque<LayerReader> layers_;  // the coarsest first
  std::int64_t turn_ = 0;           // 0 unless the dataset circles the Earth
  std::vector<Pole> poles_;
  std::set<TileKey> split_;
  std::mutex mutex_;
  std::map<TileKey, std::optional<BorderRungs>> stand_ins_;
};

}  // namespace terrace::inline ingestion
