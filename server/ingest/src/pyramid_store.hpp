#pragma once

#include <atomic>

#include "terrace/ingest/layer_parts.hpp"
#include "terrace/quadtree/tile_summary.hpp"

namespace terrace::inline ingestion {

// One pyramid of a dataset, by keys whose level 0 is that of its finest samples. Threads may share
// one.
class PyramidStore {
 public:
  // Only a Transaction can be written to. `dataset` is as it is stored.
  PyramidStore(Snapshot& store, const DatasetInfo& dataset) : store_(store), dataset_(dataset) {}
  virtual ~PyramidStore() = default;

  virtual std::optional<Bytes> read(TileKey key, TilePart part) = 0;
  virtual void write(TileKey key, TilePart part, ByteView bytes) = 0;
  virtual void erase(TileKey key, TilePart part) = 0;

  void erase_tile(TileKey key);
  Bytes require(TileKey key, TilePart part);
  std::optional<TileSummary> summary(TileKey key);

 protected:
  [[nodiscard]] const DatasetInfo& dataset() const { return dataset_; }
  std::uint64_t revision_of(StoredKey key, TilePart part);
  std::optional<Bytes> read_stored(StoredKey key, TilePart part);
  void erase_stored(StoredKey key, TilePart part);
  void write_stored(StoredKey key, TilePart part, ByteView bytes);

 private:
  Snapshot& store_;
  const DatasetInfo& dataset_;
};

// One of DatasetInfo::layers.
class LayerTiles final : public PyramidStore {
 public:
  LayerTiles(Snapshot& store, const DatasetInfo& dataset, std::size_t layer)
      : PyramidStore(store, dataset), layer_(layer) {}

  std::optional<Bytes> read(TileKey key, TilePart part) override;
  void write(TileKey key, TilePart part, ByteView bytes) override;
  void erase(TileKey key, TilePart part) override;

  // The revision that last wrote a tile's heights; 0 if there is no such tile.
  std::uint64_t last_written(TileKey key);
  // The highest level on which samples have become valid or void, if any have.
  [[nodiscard]] int highest_new_ground() const { return highest_new_ground_; }

 private:
  std::size_t layer_;
  std::atomic<int> highest_new_ground_ = 0;
};

// The tiles that are served. If there are layers, a write first hands the old part to the first.
class ServedTiles final : public PyramidStore {
 public:
  using PyramidStore::PyramidStore;

  std::optional<Bytes> read(TileKey key, TilePart part) override;
  void write(TileKey key, TilePart part, ByteView bytes) override;
  void erase(TileKey key, TilePart part) override;

 private:
  void hand_over(StoredKey key, TilePart part);
};

}  // namespace terrace::inline ingestion
