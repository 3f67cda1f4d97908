#pragma once

// Where a dataset with sources on several levels keeps each level's own samples.
//
// Each layer is a pyramid of its own, stored under other part numbers. The tiles that are served
// are a function of the layers alone, which is why the order of imports does not matter. The first
// layer has a tile of its own only where the served one differs.

#include <atomic>

#include "terrace/store/forwarding.hpp"

namespace terrace {

inline constexpr int kPartsPerTile = 4;
inline constexpr int kFirstLayerPart = 64;

constexpr bool is_layer_part(TilePart part) {
  return static_cast<int>(part) >= kFirstLayerPart;
}

// One of DatasetInfo::layers as an ordinary pyramid, whose level 0 is the layer's.
class LayerTiles final : public ForwardingTransaction {
 public:
  LayerTiles(Transaction& store, std::size_t layer) : ForwardingTransaction(store), layer_(layer) {}

  std::optional<StoredPart> read(const DatasetInfo& dataset, TileKey key, TilePart part) override;
  void write(const DatasetInfo& dataset, TileKey key, TilePart part, ByteView bytes) override;

  // The highest level on which samples have become valid, if any have.
  [[nodiscard]] int highest_new_ground() const { return highest_new_ground_; }

 private:
  std::size_t layer_;
  std::atomic<int> highest_new_ground_ = 0;
};

// The served tiles as seen from `level`. A write first hands the old part to the first layer.
class ServedTiles final : public ForwardingTransaction {
 public:
  ServedTiles(Transaction& store, int level) : ForwardingTransaction(store), level_(level) {}

  std::optional<StoredPart> read(const DatasetInfo& dataset, TileKey key, TilePart part) override;
  void write(const DatasetInfo& dataset, TileKey key, TilePart part, ByteView bytes) override;

 private:
  int level_;
};

}  // namespace terrace
