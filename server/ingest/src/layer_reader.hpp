#pragma once

#include <deque>
#include <mutex>

#include "pyramid_store.hpp"
#include "terrace/base/lru.hpp"
#include "terrace/quadtree/void_mask.hpp"

namespace terrace::inline ingestion {

// One layer's own samples. Levels and windows are seen from the dataset's finest level. Threads may
// share one.
class LayerReader {
 public:
  LayerReader(Snapshot& store, const DatasetInfo& dataset, std::size_t layer);

  [[nodiscard]] int level() const { return level_; }

  // Ticks at some vertices of the layer's level or above, and NaN unless all of a vertex's cell is
  // valid. Empty if all would be NaN. Raises `loss` to that of the tiles read.
  std::vector<double> read(int level, const Window& vertices, Ticks& loss);
  // Whether one of its tiles of about `level` has valid ground in a window of level 0.
  bool reaches(const Window& window, int level);
  // Whether it has every vertex of a tile on its own level.
  bool fills(TileKey key);

 private:
  struct Tile {
    std::vector<Ticks> heights;
    CellCovers covers;
    Ticks loss = 0;
  };

  // Null if there is none. Keys count from the layer's level.
  std::shared_ptr<const Tile> tile(TileKey key);
  bool reaches_under(TileKey key, const Window& window, int lowest);

  LayerTiles tiles_;
  int level_;
  Window extent_;
  int top_;
  std::mutex mutex_;
  Lru<TileKey, std::shared_ptr<const Tile>> decoded_;
};

}  // namespace terrace::inline ingestion
