#include "terrace/session/client_cache.hpp"

#include <deque>

#include "terrace/proto/messages.hpp"
#include "terrace/proto/stream_kinds.hpp"
#include "terrace/quadtree/mesh_stream.hpp"

namespace terrace::inline session {
namespace {

// Listing a stream costs about 15 bytes, and without a region any of them may be of no use.
constexpr std::size_t kMostListedBlindly = 256;

void put_message(Bytes& out, const google::protobuf::MessageLite& message) {
  put_varint(out, message.ByteSizeLong());
  put_bytes(out, as_bytes(message.SerializeAsString()));
}

template <class Message>
Message read_message(ByteReader& reader) {
  const ByteView bytes = reader.take(reader.varint());
  Message message;
  if (!message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size())))
    throw_damaged("a cache entry is malformed");
  return message;
}

// Each field of the place goes before the rest, so the keys of one place sort together.
Bytes place_bytes(const Place& place) {
  v1::Query message = to_message(Query{.request = {place, AutoQuality{}}});
  message.clear_quality();
  Bytes bytes;
  put_message(bytes, message);
  return bytes;
}

Bytes answer_entry(const Delivery& delivery) {
  Plan plan = delivery.plan;
  for (PlannedStream& stream : plan.streams) stream = {stream.target, 0, stream.error};
  Bytes entry;
  put_message(entry, to_message(plan, Query()));
  for (std::size_t i = 0; i < plan.streams.size(); ++i) {
    if (delivery.complete(i)) continue;
    put_varint(entry, i);
    put_varint(entry, delivery.bytes(i).size());
    put_u32(entry, checksum(delivery.bytes(i)));
  }
  return entry;
}

std::uint64_t stamped_revision(const DatasetInfo& dataset) {
  return dataset.revision ^ std::uint64_t{dataset.stamp} << 32;
}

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

// Empty for an entry that a later release wrote in a form that this one does not know.
template <class Read>
auto if_known(Read read) -> std::optional<decltype(read())> {
  try {
    return read();
  } catch (const Error& error) {
    if (error.fault() != Fault::kDamaged && error.fault() != Fault::kUnsupported) throw;
    return std::nullopt;
  }
}

bool serves(const StreamId& id, const Request& request) {
  if (id.kind == StreamKind::kMask) return true;
  if ((id.kind == StreamKind::kSketch) != (request.via == Via::kSketch)) return false;
  if ((id.kind == StreamKind::kMesh) != (request.via == Via::kMesh)) return false;
  const auto* asked = std::get_if<MaxError>(&request.quality);
  return id.kind != StreamKind::kSeal || asked == nullptr ||
         to_metres(id.tolerance) <= asked->metres;
}

bool meets(const StreamId& id, const Region& region) {
  if (const int below = -id.tile.level; below > 0) {
    // An inset's tile can lie between the samples of level 0.
    const Window around = coarsened_around(seen_from(id.tile, -below).samples(), below);
    return region.overlap(around) != Overlap::kNone;
  }
  if (id.kind == StreamKind::kSketch) {
    return id == sketch_id(region, region.window) || id == sketch_id(region, region.wrapped);
  }
  const Window cells = id.footprint.bounds();
  const SamplePos first = id.tile.position(static_cast<int>(cells.x0), static_cast<int>(cells.y0));
  const SamplePos last = id.tile.position(static_cast<int>(cells.x1), static_cast<int>(cells.y1));
  return region.overlap({first.x, first.y, last.x, last.y}) != Overlap::kNone;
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

ClientCache::ClientCache(const Url& url, std::unique_ptr<BlobStore> blobs,
                         PlaceResolver resolve_place, std::optional<std::uint64_t> revision)
    : revision_(revision),
      url_(to_string(url) + (revision ? "@" + std::to_string(*revision) : "")),
      name_(url.dataset),
      resolve_place_(std::move(resolve_place)),
      blobs_(std::move(blobs)) {}

Bytes ClientCache::key_of(Entry entry, ByteView rest) const {
  Bytes key{static_cast<std::uint8_t>(entry)};
  put_bytes(key, as_bytes(url_));
  key.push_back(0);
  put_bytes(key, rest);
  return key;
}

Bytes ClientCache::key_of(Entry entry, const StreamId& id) const {
  Bytes key = key_of(entry);
  put_stream_id(key, id);
  return key;
}

Bytes ClientCache::key_of(const StreamId& id) const {
  return key_of(facts_of(id.kind).assumed ? Entry::kStream : Entry::kLaterStream, id);
}

Bytes ClientCache::in_latest(Bytes key) const {
  const auto end = key.begin() + 1 + std::ssize(url_);
  if (revision_) key.erase(key.begin() + 1 + static_cast<std::ptrdiff_t>(url_.rfind('@')), end);
  return key;
}

std::optional<Bytes> ClientCache::stream(const StreamId& id) {
  auto bytes = blobs_->get(key_of(id));
  return bytes || !revision_ ? bytes : blobs_->get(in_latest(key_of(id)));
}

Bytes ClientCache::name_of(const Request& request) {
  Bytes key = place_bytes(request.place);
  put_message(
      key,
      to_message(Query{.request = {WholeDataset{}, request.quality, request.via, request.level}}));
  return key;
}

std::optional<DatasetInfo> ClientCache::dataset() {
  const auto entry = blobs_->get(key_of(Entry::kDataset));
  if (!entry) return std::nullopt;
  ByteReader reader(*entry);
  return from_message(read_message<v1::Dataset>(reader));
}

void ClientCache::save(const DatasetInfo& dataset) {
  Bytes entry;
  put_message(entry, to_message(dataset));
  blobs_->put(std::array{BlobStore::Entry{key_of(Entry::kDataset), entry}});
}

void ClientCache::save(const Query& query, const Delivery& delivery,
                       const std::set<std::size_t>& grown) {
  std::deque<Bytes> values;
  std::vector<BlobStore::Entry> entries;
  for (const std::size_t i : grown) {
    Bytes key = key_of(delivery.plan.streams[i].target.id);
    const ByteView bytes = delivery.bytes(i);
    // Another request may have fetched more of the same stream.
    const auto earlier = blobs_->get(key);
    if (earlier && !bytes.empty() && as_text(*earlier).starts_with(as_text(bytes))) continue;
    entries.push_back({std::move(key), bytes});
  }
  if (query.tiles.empty()) {
    const auto assumed = [](const PlannedStream& stream) {
      return facts_of(stream.target.id.kind).assumed;
    };
    const bool later = !std::ranges::all_of(delivery.plan.streams, assumed);
    entries.push_back({key_of(later ? Entry::kLaterAnswer : Entry::kAnswer, name_of(query.request)),
                       values.emplace_back(answer_entry(delivery))});
  }
  for (const FedTile& tile : fed_tiles_of(delivery)) {
    Bytes key = key_of(Entry::kTile, {.tile = tile.facts.key});
    const Bytes& entry = values.emplace_back(tile_entry(tile, delivery.plan.dataset));
    if (blobs_->get(key) != entry) entries.push_back({std::move(key), entry});
  }
  // A plan leaves out what only a description has.
  DatasetInfo facts = delivery.plan.dataset;
  if (const auto known = dataset(); known && known->identity == facts.identity) {
    facts.description = known->description;
    facts.attribution = known->attribution;
    facts.mesh = known->mesh;
    facts.first_revision = known->first_revision;
    if (stamped_revision(*known) == stamped_revision(facts) && !known->layers.empty())
      facts.layers = known->layers;
  }
  put_message(values.emplace_back(), to_message(facts));
  entries.push_back({key_of(Entry::kDataset), values.back()});
  blobs_->put(entries);
}

std::optional<CachedAnswer> ClientCache::answer(const Bytes& key) {
  const auto entry = blobs_->get(key);
  if (!entry) return std::nullopt;
  return if_known([&] {
    ByteReader reader(*entry);
    CachedAnswer answer{
        {key.begin() + std::ssize(key_of(Entry::kAnswer)), key.end()},
        from_message(read_message<v1::Plan>(reader), Query{.dataset = name_}, nullptr)};
    answer.arrived = answer.plan.targets();
    while (reader.remaining() > 0 && !answer.arrived.empty()) {
      Prefix& prefix = answer.arrived[reader.varint_within(answer.arrived.size() - 1)];
      prefix.length = reader.varint_within(prefix.length);
      prefix.checksum = reader.u32();
    }
    return answer;
  });
}

std::vector<CachedAnswer> ClientCache::answers(ByteView start) {
  std::vector<CachedAnswer> all;
  for (const Entry entry : {Entry::kLaterAnswer, Entry::kAnswer}) {
    for (const Bytes& key : blobs_->keys(key_of(entry, start))) {
      if (auto found = answer(key)) all.push_back(*std::move(found));
    }
  }
  return all;
}

std::vector<StreamId> ClientCache::stored_streams(Entry entry) {
  std::vector<StreamId> ids;
  for (const Bytes& all : std::set{key_of(entry), in_latest(key_of(entry))}) {
    for (const Bytes& key : blobs_->keys(all)) {
      ByteReader reader(ByteView(key).subspan(all.size()));
      if (auto id = if_known([&] { return read_stream_id(reader); })) ids.push_back(*std::move(id));
    }
  }
  return ids;
}

SharedBytes ClientCache::verified(const Prefix& prefix) {
  auto bytes = stream(prefix.id);
  if (!bytes || !prefix.starts(*bytes)) return nullptr;
  bytes->resize(prefix.length);
  return std::make_shared<const Bytes>(*std::move(bytes));
}

Delivery ClientCache::load(const CachedAnswer& answer) {
  Delivery delivery{answer.plan};
  for (std::size_t i = 0; i < answer.arrived.size(); ++i) {
    // A later request may have completed what this one began.
    const Prefix& target = answer.plan.streams[i].target;
    SharedBytes bytes = verified(target);
    if (!bytes && answer.arrived[i] != target) bytes = verified(answer.arrived[i]);
    delivery.streams.push_back(bytes ? bytes : std::make_shared<const Bytes>());
  }
  return delivery;
}

std::optional<FedTile> ClientCache::tile(TileKey key, const DatasetInfo& dataset) {
  const auto entry = blobs_->get(key_of(Entry::kTile, {.tile = key}));
  if (!entry) return std::nullopt;
  ByteReader reader(*entry);
  FedTile tile{{key, reader.u8() != 0, reader.u8(), reader.u8(),
                static_cast<Ticks>(reader.signed_varint()),
                static_cast<Ticks>(reader.signed_varint())}};
  if (reader.varint() != dataset.identity) return std::nullopt;
  if (reader.varint() != stamped_revision(dataset)) return std::nullopt;
  tile.revision = dataset.revision;
  for (SharedBytes* stream : {&tile.mesh, &tile.mask}) {
    if (reader.remaining() == 0) break;
    *stream = verified(read_prefix(reader));
    if (!*stream) return std::nullopt;
  }
  return tile;
}

std::optional<Region> ClientCache::region_of(const Place& place, const DatasetInfo& dataset,
                                             View view) {
  const bool on_own_grid = view.level + view.stride == 0;
  if (on_own_grid && std::holds_alternative<WholeDataset>(place))
    return Region{refined(dataset.extent, view.stride)};
  const auto* box = std::get_if<SampleBox>(&place);
  if (on_own_grid && box != nullptr)
    return Region{refined(terrace::region_of(*box, dataset.extent).window, view.stride)};
  for (const CachedAnswer& earlier : answers(place_bytes(place))) {
    if (earlier.plan.dataset.identity == dataset.identity &&
        earlier.plan.dataset.extent == dataset.extent && earlier.plan.view == view) {
      return earlier.plan.region;
    }
  }
  if (!resolve_place_ || box != nullptr || view.stride > 0) return std::nullopt;
  return resolve_place_(place, seen_from(dataset, view.level));
}

std::vector<StreamId> ClientCache::streams_for(const Query& query, const DatasetInfo& dataset) {
  std::vector<StreamId> ids;
  for (const TileWish& wish : query.tiles) {
    ids.push_back({StreamKind::kMesh, wish.key});
    ids.push_back({StreamKind::kMask, wish.key});
  }
  if (!ids.empty()) return ids;
  std::optional<Region> region;
  try {
    region = region_of(query.request.place, dataset);
  } catch (const Error&) {
    // The place lies outside the dataset as it was. Only the server knows whether it has grown.
    return ids;
  }
  for (const StreamId& id : stored_streams(Entry::kStream)) {
    if (serves(id, query.request) && (!region || meets(id, *region))) ids.push_back(id);
    if (ids.size() == (region ? limits::kMaxAnswerStreams : kMostListedBlindly)) break;
  }
  const std::set<StreamId> listed(ids.begin(), ids.end());
  for (const StreamId& id : stored_streams(Entry::kLaterStream)) {
    if (ids.size() < limits::kMaxAnswerStreams && serves(id, query.request) &&
        listed.contains({StreamKind::kGrid, id.tile, id.footprint})) {
      ids.push_back(id);
    }
  }
  return ids;
}

Holdings ClientCache::holdings(const Query& query, const DatasetInfo& dataset) {
  Holdings held;
  const auto hold = [&](const StreamId& id, const SharedBytes& bytes) {
    if (!bytes->empty()) held.emplace(id, Holding{Prefix::of(id, *bytes), bytes});
  };
  // The same request will most likely get the same answer, which then costs a byte a stream. A
  // budget asked again buys more, so it needs the whole list.
  const bool repeats =
      query.tiles.empty() && !std::holds_alternative<MaxBytes>(query.request.quality);
  for (const CachedAnswer& same :
       repeats ? answers(name_of(query.request)) : std::vector<CachedAnswer>()) {
    if (same.plan.dataset.identity != dataset.identity ||
        stamped_revision(same.plan.dataset) != stamped_revision(dataset))
      continue;
    const Delivery delivery = load(same);
    if (!delivery.complete()) continue;
    for (std::size_t i = 0; i < same.arrived.size(); ++i)
      hold(same.arrived[i].id, delivery.streams[i]);
    return held;
  }
  for (const StreamId& id : streams_for(query, dataset)) {
    if (auto bytes = stream(id)) hold(id, std::make_shared<const Bytes>(*std::move(bytes)));
  }
  return held;
}

}  // namespace terrace::inline session
