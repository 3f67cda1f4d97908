// What ClientCache keeps of the tiles that a renderer asked for.

#include "cache_batch.hpp"
#include "stored_forms.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/terrain/sample_set.hpp"

namespace terrace::inline session {
namespace {

std::uint64_t stamped_revision(const DatasetInfo& dataset) {
  return dataset.revision ^ std::uint64_t{dataset.stamp} << 32;
}

struct TileEntry {
  TileFacts facts;
  std::uint64_t identity = 0;
  std::uint64_t stamped = 0;
  std::vector<Prefix> streams;  // its mesh and its mask, as far as it has them

  static std::optional<TileEntry> read(TileKey key, const std::optional<Bytes>& bytes) {
    if (!bytes) return std::nullopt;
    return if_known([&] {
      ByteReader reader(*bytes);
      TileEntry entry{
          {key, reader.u8() != 0, reader.u8(), reader.u8(),
           static_cast<Ticks>(reader.signed_varint()), static_cast<Ticks>(reader.signed_varint())},
          reader.varint(),
          reader.varint()};
      while (reader.remaining() > 0) entry.streams.push_back(read_prefix(reader));
      return entry;
    });
  }
};

Bytes tile_entry(const FedTile& tile, const DatasetInfo& dataset) {
  const TileFacts& facts = tile.facts;
  Bytes entry{static_cast<std::uint8_t>(facts.exists), facts.floor, facts.children};
  put_signed(entry, facts.lowest);
  put_signed(entry, facts.highest);
  put_varint(entry, dataset.identity);
  put_varint(entry, stamped_revision(dataset));
  if (tile.mesh) put_prefix(entry, Prefix::of({StreamKind::kMesh, facts.key}, *tile.mesh));
  if (tile.mask) put_prefix(entry, Prefix::of({StreamKind::kMask, facts.key}, *tile.mask));
  return entry;
}

Bytes tile_dataset_key(const std::string& folder, std::uint64_t stamped) {
  Bytes key = key_of(Entry::kTileDataset, folder);
  put_varint(key, stamped);
  return key;
}

}  // namespace

std::vector<FedTile> fed_tiles_of(const Delivery& delivery) {
  std::map<TileKey, FedTile> tiles;
  for (const TileFacts& facts : delivery.plan.tiles) {
    tiles[facts.key] = {.facts = facts, .revision = delivery.plan.dataset.revision};
  }
  for (std::size_t i = 0; i < delivery.streams.size(); ++i) {
    const StreamId& id = delivery.plan.streams[i].target.id;
    const auto tile = tiles.find(id.tile);
    if (tile == tiles.end()) continue;
    const bool mask = id.kind == StreamKind::kMask;
    if (mask ? delivery.complete(i) : !list_slices(delivery.bytes(i)).empty()) {
      (mask ? tile->second.mask : tile->second.mesh) = delivery.streams[i];
    } else {
      tiles.erase(tile);
    }
  }
  std::vector<FedTile> usable;
  for (auto& [key, tile] : tiles) {
    if (tile.mesh || !tile.facts.exists) usable.push_back(std::move(tile));
  }
  return usable;
}

void ClientCache::add_tiles(Batch& batch, const Delivery& delivery) {
  const DatasetInfo& dataset = delivery.plan.dataset;
  for (const FedTile& tile : fed_tiles_of(delivery)) {
    Bytes key = key_of(Entry::kTile, batch.folder, StreamId{.tile = tile.facts.key});
    Bytes entry = tile_entry(tile, dataset);
    const std::optional<Bytes> before = blobs_->get(key);
    if (before == entry) continue;
    const auto old = TileEntry::read(tile.facts.key, before);
    if (old && tile.mesh && !old->streams.empty() &&
        old->streams.front().length > tile.mesh->size()) {
      if (old->stamped == stamped_revision(dataset) &&
          verified(dataset.identity, old->streams.front()))
        continue;
      // It is older, but may be the finest that there is of this ground.
      Bytes aside = key_of(Entry::kReplacedTile, batch.folder, StreamId{.tile = tile.facts.key});
      put_varint(aside, old->stamped);
      batch.add(std::move(aside), before.value_or(Bytes()));
    }
    batch.add(std::move(key), std::move(entry));
  }
  Bytes facts;
  put_message(facts, to_message(dataset));
  batch.add(tile_dataset_key(batch.folder, stamped_revision(dataset)), std::move(facts));
}

std::optional<FedTile> ClientCache::tile(TileKey key, const DatasetInfo& dataset,
                                         bool any_revision) {
  const auto entry = TileEntry::read(key, find(dataset.identity, [&](const std::string& folder) {
                                       return key_of(Entry::kTile, folder, StreamId{.tile = key});
                                     }));
  if (!entry || entry->identity != dataset.identity) return std::nullopt;
  if (entry->stamped != stamped_revision(dataset) && (!any_revision || revision_))
    return std::nullopt;
  FedTile tile{.facts = entry->facts, .revision = entry->stamped & UINT32_MAX};
  for (const Prefix& prefix : entry->streams) {
    SharedBytes& stream = prefix.id.kind == StreamKind::kMask ? tile.mask : tile.mesh;
    stream = verified(dataset.identity, prefix);
    if (!stream) return std::nullopt;
  }
  return tile;
}

// An answer's tiles do not overlap, so there is one for each revision and level.
std::vector<HeldAnswer> ClientCache::viewed_answers(std::uint64_t identity) {
  std::map<std::pair<std::uint64_t, int>, std::map<TileKey, TileEntry>> groups;
  std::map<std::uint64_t, DatasetInfo> datasets;
  for (const std::string& folder : folders(identity)) {
    if (const auto latest = dataset_in(folder))
      datasets.emplace(stamped_revision(*latest), *latest);
    for (const Entry kind : {Entry::kTile, Entry::kReplacedTile}) {
      for (const Bytes& key : blobs_->keys(key_of(kind, folder))) {
        ByteReader reader(ByteView(key).subspan(folder.size() + 2));
        const auto id = if_known([&] { return read_stream_id(reader); });
        const auto entry = id ? TileEntry::read(id->tile, blobs_->get(key)) : std::nullopt;
        if (entry && entry->identity == identity && entry->facts.exists)
          groups[{entry->stamped, entry->facts.key.level}].emplace(entry->facts.key, *entry);
      }
    }
  }
  std::vector<HeldAnswer> answers;
  for (const auto& [group, tiles] : groups) {
    const std::uint64_t stamped = group.first;
    const Bytes facts = find(identity, [&](const std::string& folder) {
                          return tile_dataset_key(folder, stamped);
                        }).value_or(Bytes());
    ByteReader reader(facts);
    auto dataset = if_known([&] { return from_message(read_message<v1::Dataset>(reader)); });
    if (!dataset && datasets.contains(stamped)) dataset = datasets.at(stamped);
    if (!dataset || group.second < dataset->finest_level) continue;
    Plan plan{.dataset = *dataset, .view = {dataset->finest_level}};
    plan.region = {seen_from(*dataset, dataset->finest_level).extent};
    // So that no sample comes from the border of the tile before its own, whose mask may be
    // missing.
    plan.region.window = widened(plan.region.window, 1);
    for (const auto& [key, entry] : tiles) {
      for (const Prefix& prefix : entry.streams) plan.streams.push_back({prefix});
    }
    answers.push_back({.plan = std::move(plan)});
  }
  return answers;
}

}  // namespace terrace::inline session
