// How ClientCache writes its entries.

#include <bit>

#include "cache_batch.hpp"
#include "stored_forms.hpp"

namespace terrace::inline session {
namespace {

// Ends the key of an unfinished answer, which so does not replace a whole one.
constexpr std::uint8_t kUnfinished = '~';

Bytes answer_entry(const Delivery& delivery) {
  Bytes entry;
  put_plan(entry, delivery.plan);
  for (std::size_t i = 0; i < delivery.streams.size(); ++i) {
    if (delivery.complete(i)) continue;
    put_varint(entry, i);
    put_varint(entry, delivery.bytes(i).size());
    put_u32(entry, checksum(delivery.bytes(i)));
  }
  return entry;
}

}  // namespace

void ClientCache::add_dataset(Batch& batch, const DatasetInfo& dataset) {
  Bytes entry;
  put_message(entry, to_message(dataset));
  batch.add(key_of(Entry::kDataset, batch.folder), std::move(entry));
  Bytes identity;
  put_varint(identity, dataset.identity);
  batch.add(key_of(Entry::kUrl, url_), std::move(identity));
}

void ClientCache::add_planned_dataset(Batch& batch, DatasetInfo planned) {
  for (const std::string& folder : folders(planned.identity)) {
    const std::optional<DatasetInfo> known = dataset_in(folder);
    if (!known) continue;
    planned.description = known->description;
    planned.attribution = known->attribution;
    planned.mesh = known->mesh;
    planned.first_revision = known->first_revision;
    if (RevisionId::of(*known) == RevisionId::of(planned) && !known->layers.empty())
      planned.layers = known->layers;
    break;
  }
  add_dataset(batch, planned);
}

void ClientCache::add_stream(Batch& batch, std::uint64_t identity, const StreamId& id,
                             ByteView bytes, bool own) {
  // Another request may have fetched more of the same stream.
  const auto latest = stream(identity, id);
  if (latest && as_text(*latest).starts_with(as_text(bytes))) return;
  Bytes key = stream_key(batch.folder, id);
  // Another answer may rest on bytes of an earlier revision.
  auto earlier = own || !latest ? std::nullopt : blobs_->get(key);
  if (earlier && !as_text(bytes).starts_with(as_text(*earlier))) {
    Bytes aside = key_of(Entry::kReplacedStream, batch.folder, id);
    put_u32(aside, checksum(*earlier));
    batch.add(std::move(aside), *std::move(earlier));
  }
  batch.add_view(std::move(key), bytes);
}

void ClientCache::add_answer(Batch& batch, const Request& request, const Delivery& delivery,
                             std::span<const HeldStep> steps) {
  const bool assumed = std::ranges::all_of(delivery.plan.streams, [](const PlannedStream& stream) {
    return facts_of(stream.target.id.kind).assumed;
  });
  const RequestName name(request);
  Bytes key = key_of(assumed ? Entry::kAnswer : Entry::kLaterAnswer, batch.folder, name.bytes());
  Bytes begun = key;
  begun.push_back(kUnfinished);
  if (!delivery.complete()) {
    batch.add(std::move(begun), answer_entry(delivery));
    return;
  }
  if (blobs_->get(begun)) batch.add(std::move(begun), {});
  batch.add(std::move(key), answer_entry(delivery));
  Bytes entry;
  for (const HeldStep& step : steps) {
    put_varint(entry, std::bit_cast<std::uint64_t>(step.max_error.value));
    entry.push_back(step.direct ? 1 : 0);
  }
  if (!entry.empty())
    batch.add(key_of(Entry::kSteps, batch.folder, name.bytes()), std::move(entry));
}

void ClientCache::save(const DatasetInfo& dataset) {
  Batch batch(folders(dataset.identity).front());
  add_dataset(batch, dataset);
  blobs_->put(batch.entries);
}

void ClientCache::save(const DatasetInfo& planned, std::span<const Unchanged> unchanged) {
  Batch batch(folders(planned.identity).front());
  for (const Unchanged& one : unchanged) {
    Bytes key = key_of(Entry::kUnchanged, batch.folder);
    put_unchanged(key, {.from = one.from, .scope = one.scope});
    Bytes entry;
    put_unchanged(entry, one);
    batch.add(std::move(key), std::move(entry));
  }
  add_planned_dataset(batch, planned);
  blobs_->put(batch.entries);
}

void ClientCache::save(const Query& query, const Delivery& delivery, const Arrival& arrival) {
  const std::uint64_t identity = delivery.plan.dataset.identity;
  Batch batch(folders(identity).front());
  for (const std::size_t i : arrival.grown) {
    const StreamId& id = delivery.plan.streams[i].target.id;
    add_stream(batch, identity, id, delivery.bytes(i), arrival.own.contains(id));
  }
  if (query.tiles.empty()) {
    add_answer(batch, query.request, delivery, arrival.steps);
  } else {
    add_tiles(batch, delivery);
  }
  add_planned_dataset(batch, delivery.plan.dataset);
  blobs_->put(batch.entries);
}

}  // namespace terrace::inline session
