#include "terrace/ingest/layer_parts.hpp"

#include "terrace/core/levels.hpp"
#include "terrace/core/limits.hpp"

namespace terrace {
namespace {

static_assert(kFirstLayerPart + kPartsPerTile * (limits::kMaxLevel + 1) <= UINT8_MAX);

TilePart part_of_layer(std::size_t layer, TilePart part) {
  return static_cast<TilePart>(kFirstLayerPart + kPartsPerTile * layer +
                               static_cast<std::size_t>(part));
}

}  // namespace

std::optional<StoredPart> LayerTiles::read(const DatasetInfo& dataset, TileKey key, TilePart part) {
  auto own = real().read(dataset, key, part_of_layer(layer_, part));
  if (!own && layer_ == 0) return real().read(dataset, key, part);
  // No bytes say that the first layer lacks a tile that is served.
  if (!own || own->bytes.empty()) return std::nullopt;
  return own;
}

void LayerTiles::write(const DatasetInfo& dataset, TileKey key, TilePart part, ByteView bytes) {
  // Levels are built one after another, upwards.
  if (part == TilePart::kMask) highest_new_ground_ = key.level;
  real().write(dataset, key, part_of_layer(layer_, part), bytes);
}

std::optional<StoredPart> ServedTiles::read(const DatasetInfo& dataset, TileKey key,
                                            TilePart part) {
  return real().read(dataset, seen_from(key, -level_), part);
}

void ServedTiles::write(const DatasetInfo& dataset, TileKey key, TilePart part, ByteView bytes) {
  key = seen_from(key, -level_);
  if (key.level >= 0 && !real().read(dataset, key, part_of_layer(0, part))) {
    real().write(dataset, key, part_of_layer(0, part),
                 real().read(dataset, key, part).value_or(StoredPart()).bytes);
  }
  real().write(dataset, key, part, bytes);
}

}  // namespace terrace
