#include "pyramid_store.hpp"

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"

namespace terrace::inline ingestion {
namespace {

static_assert(kFirstLayerPart + kPartsPerTile * (limits::kMaxLevel + 1) <= UINT8_MAX);

TilePart part_of_layer(std::size_t layer, TilePart part) {
  return static_cast<TilePart>(kFirstLayerPart + kPartsPerTile * layer +
                               static_cast<std::size_t>(part));
}

}  // namespace

Bytes PyramidStore::require(TileKey key, TilePart part) {
  if (auto bytes = read(key, part)) return *std::move(bytes);
  throw Error(Fault::kDamaged, "part of a tile of " + in_quotes(dataset_.name) +
                                   " is missing; find it with 'terrace-server check'");
}

std::optional<TileSummary> PyramidStore::summary(TileKey key) {
  const auto bytes = read(key, TilePart::kSummary);
  return bytes ? std::optional(TileSummary::from_bytes(*bytes)) : std::nullopt;
}

std::optional<Bytes> PyramidStore::read_stored(StoredKey key, TilePart part) {
  auto stored = store_.read(dataset_, key, part);
  return stored ? std::optional(std::move(stored->bytes)) : std::nullopt;
}

std::uint64_t PyramidStore::revision_of(StoredKey key, TilePart part) {
  return store_.read(dataset_, key, part).value_or(StoredPart()).revision;
}

void PyramidStore::erase_tile(TileKey key) {
  for (int part = 0; part < kPartsPerTile; ++part) erase(key, static_cast<TilePart>(part));
}

void PyramidStore::erase_stored(StoredKey key, TilePart part) {
  dynamic_cast<Transaction&>(store_).erase(dataset_, key, part);
}

void PyramidStore::write_stored(StoredKey key, TilePart part, ByteView bytes) {
  dynamic_cast<Transaction&>(store_).write(dataset_, key, part, bytes);
}

std::optional<Bytes> LayerTiles::read(TileKey key, TilePart part) {
  auto own = read_stored(StoredKey::of(key, 0), part_of_layer(layer_, part));
  if (!own && layer_ == 0) return read_stored(StoredKey::of(key, 0), part);
  // No bytes say that the first layer lacks a tile that is served.
  if (!own || own->empty()) return std::nullopt;
  return own;
}

std::uint64_t LayerTiles::last_written(TileKey key) {
  const auto own = revision_of(StoredKey::of(key, 0), part_of_layer(layer_, TilePart::kMesh));
  return own == 0 && layer_ == 0 ? revision_of(StoredKey::of(key, 0), TilePart::kMesh) : own;
}

void LayerTiles::write(TileKey key, TilePart part, ByteView bytes) {
  // Levels are built one after another, upwards.
  if (part == TilePart::kMask) highest_new_ground_ = key.level;
  write_stored(StoredKey::of(key, 0), part_of_layer(layer_, part), bytes);
}

void LayerTiles::erase(TileKey key, TilePart part) {
  highest_new_ground_ = key.level;
  if (layer_ == 0) return write_stored(StoredKey::of(key, 0), part_of_layer(0, part), {});
  erase_stored(StoredKey::of(key, 0), part_of_layer(layer_, part));
}

std::optional<Bytes> ServedTiles::read(TileKey key, TilePart part) {
  return read_stored(StoredKey::of(key, dataset().finest_level), part);
}

void ServedTiles::hand_over(StoredKey key, TilePart part) {
  if (dataset().layered() && key.level >= 0 && !read_stored(key, part_of_layer(0, part)))
    write_stored(key, part_of_layer(0, part), read_stored(key, part).value_or(Bytes()));
}

void ServedTiles::write(TileKey key, TilePart part, ByteView bytes) {
  hand_over(StoredKey::of(key, dataset().finest_level), part);
  write_stored(StoredKey::of(key, dataset().finest_level), part, bytes);
}

void ServedTiles::erase(TileKey key, TilePart part) {
  hand_over(StoredKey::of(key, dataset().finest_level), part);
  erase_stored(StoredKey::of(key, dataset().finest_level), part);
}

}  // namespace terrace::inline ingestion
