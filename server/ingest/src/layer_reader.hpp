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
  // With a `turn`, its columns repeat after so many of level 0, both ways.
  LayerReader(Snapshot& store, const DatasetInfo& dataset, std::size_t layer,
              std::int64_t turn = 0);

  [[nodiscard]] int level() const { return level_; }

  // Ticks at some vertices of the layer's level or above, and NaN unless all of a vertex's cell is
  // valid. Empty if all would be NaN. Raises `loss` to that of the tiles read.
  std::vector<double> read(int level, const Window& vertices, Ticks& loss);
  // One of its valid samples in a window of level 0, in its own columns and rows.
  std::optional<SamplePos> find_sample(const Window& window);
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
  std::optional<SamplePos> find_under(TileKey key, const Window& window);
  // Gives the voids in `ticks` its vertices that lie `shift` columns to their right.
  void fill(int level, const Window& vertices, std::int64_t shift, std::vector<double>& ticks,
            Ticks& loss);
  // In columns of a level: 0, and a turn each way if that is a whole number.
  [[nodiscard]] std::vector<std::int64_t> shifts_on(int level) const;

  LayerTiles tiles_;
  int level_;
  Window extent_;
  int top_;
  std::int64_t turn_;
  Ticks lossy_;
  std::mutex mutex_;
  Lru<TileKey, std::shared_ptr<const Tile>> decoded_;
};

}  // namespace terrace::inline ingestion
