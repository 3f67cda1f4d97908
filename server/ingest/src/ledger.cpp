#include "ledger.hpp"

#include <chrono>
#include <random>

#include "terrace/core/error.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/ingest/history.hpp"
#include "terrace/store/source_layers.hpp"

namespace terrace::inline ingestion {
namespace {

void put_text(Bytes& out, std::string_view text) {
  put_varint(out, text.size());
  put_bytes(out, as_bytes(text));
}

std::string read_text(ByteReader& reader) {
  return std::string(as_text(reader.sized()));
}

Window read_window(ByteReader& reader) {
  const Window window{reader.signed_varint(), reader.signed_varint(), reader.signed_varint(),
                      reader.signed_varint()};
  if (!within_reach(window)) throw_damaged("a window in the history lies past any dataset");
  return window;
}

void put_ids(Bytes& out, const SourceSet& ids) {
  put_varint(out, ids.size());
  std::uint64_t before = 0;
  for (const std::uint64_t id : ids) put_varint(out, id - std::exchange(before, id));
}

SourceSet read_ids(ByteReader& reader) {
  SourceSet ids;
  std::uint64_t id = 0;
  for (auto left = reader.varint_within(reader.remaining()); left > 0; --left)
    ids.insert(id += reader.varint());
  return ids;
}

RevisionRecord revision_from(const HistoryRow& row) {
  ByteReader reader(row.bytes);
  return {{row.number, reader.u32(), reader.signed_varint(), static_cast<Action>(reader.u8()),
           read_text(reader), read_text(reader), read_window(reader)},
          read_ids(reader),
          read_ids(reader),
          read_ids(reader),
          reader.remaining() == 0 || reader.u8() != 0};
}

SourceRecord source_from(const HistoryRow& row) {
  ByteReader reader(row.bytes);
  SourceRecord record{
      {row.number, reader.varint(), read_text(reader), static_cast<int>(reader.signed_varint())}};
  record.loss = reader.varint_within(limits::kMaxError);
  record.precision = Step::from_exponent(reader.u8());
  record.before_history = reader.u8() != 0;
  record.settled = reader.u8() != 0;
  for (auto left = reader.varint_within(reader.remaining()); left > 0; --left) {
    record.coverage.push_back(read_window(reader));
    record.info.extent = record.info.extent.joined(record.coverage.back());
  }
  return record;
}

// Of a dataset with no history: one for each level.
std::vector<SourceRecord> sources_before_history(const DatasetInfo& dataset) {
  std::vector<SourceRecord> records;
  for (const SourceLayer& layer : explicit_layers(dataset)) {
    if (layer.extent.empty()) continue;
    records.push_back({{records.size() + 1, dataset.revision, "", layer.level, layer.extent},
                       parts_of(layer),
                       dataset.loss,
                       dataset.precision,
                       true});
  }
  return records;
}

RevisionRecord revision_before_history(const DatasetInfo& dataset) {
  RevisionRecord record{{.number = dataset.revision, .footprint = dataset.extent}};
  for (const SourceRecord& source : sources_before_history(dataset))
    record.added.insert(source.info.id);
  return record;
}

// All of a dataset's blending depends on its shape: see add_to_layer and add_changes_of_growth.
bool blends_differently(const DatasetInfo& a, const DatasetInfo& b) {
  if (columns_per_turn(a.geometry, a.extent) != columns_per_turn(b.geometry, b.extent)) return true;
  const auto shape = [](const SourceLayer& layer) {
    return std::pair(layer.level, layer.extent.empty() ? -1 : top_level_of(layer.extent));
  };
  return (a.layered() || b.layered()) &&
         (a.extent != b.extent || !std::ranges::equal(a.layers, b.layers, {}, shape, shape));
}

}  // namespace

void SourceRecord::add_tiles_to(std::set<StoredKey>& tiles) const {
  for (const Window& window : coverage) {
    for (const TileKey key : tiles_owning(window, 0)) tiles.insert(StoredKey::of(key, info.level));
  }
}

void check_kept(const DatasetInfo& dataset, std::uint64_t revision) {
  const std::uint64_t first = dataset.first_kept();
  if (revision >= first && revision <= dataset.revision) return;
  const char* why =
      revision > dataset.revision || revision == 0 ? " does not exist" : " is no longer kept";
  throw Error(Fault::kNotFound, "revision " + std::to_string(revision) + " of " +
                                    in_quotes(dataset.name) + why + "; choose one from " +
                                    std::to_string(first) + " to " +
                                    std::to_string(dataset.revision));
}

std::vector<RevisionRecord> read_revisions(Snapshot& store, const DatasetInfo& dataset,
                                           Numbers range) {
  std::vector<RevisionRecord> records;
  if (dataset.first_revision == 0 && range.contains(dataset.revision))
    records.push_back(revision_before_history(dataset));
  if (dataset.first_revision == 0) return records;
  for (const HistoryRow& row : store.history(dataset, {ShelfKind::kRevisions}, range))
    records.push_back(revision_from(row));
  return records;
}

std::vector<SourceRecord> read_sources(Snapshot& store, const DatasetInfo& dataset, Numbers range) {
  std::vector<SourceRecord> records;
  if (dataset.first_revision == 0) {
    records = sources_before_history(dataset);
    std::erase_if(records, [&](const SourceRecord& one) { return !range.contains(one.info.id); });
    return records;
  }
  for (const HistoryRow& row : store.history(dataset, {ShelfKind::kSources}, range))
    records.push_back(source_from(row));
  return records;
}

void put_revision(Transaction& store, const DatasetInfo& dataset, const RevisionRecord& record) {
  const Revision& facts = record.facts;
  Bytes bytes;
  put_u32(bytes, facts.stamp);
  put_signed(bytes, facts.time);
  bytes.push_back(static_cast<std::uint8_t>(facts.action));
  put_text(bytes, facts.author);
  put_text(bytes, facts.message);
  put_window(bytes, facts.footprint);
  for (const SourceSet* ids : {&record.added, &record.removed, &record.inherited})
    put_ids(bytes, *ids);
  bytes.push_back(record.far_reaching ? 1 : 0);
  store.put_history(dataset, {ShelfKind::kRevisions}, {facts.number, std::move(bytes)});
}

void put_source(Transaction& store, const DatasetInfo& dataset, const SourceRecord& record) {
  Bytes bytes;
  put_varint(bytes, record.info.revision);
  put_text(bytes, record.info.name);
  put_signed(bytes, record.info.level);
  put_varint(bytes, record.loss);
  for (const int number :
       {record.precision.exponent(), record.before_history ? 1 : 0, record.settled ? 1 : 0}) {
    bytes.push_back(static_cast<std::uint8_t>(number));
  }
  put_varint(bytes, record.coverage.size());
  for (const Window& window : record.coverage) put_window(bytes, window);
  store.put_history(dataset, {ShelfKind::kSources}, {record.info.id, std::move(bytes)});
}

std::uint64_t begin_revision(Transaction& store, DatasetInfo& dataset) {
  if (dataset.first_revision == 0 && dataset.revision > 0) {
    for (const SourceRecord& source : sources_before_history(dataset))
      put_source(store, dataset, source);
    put_revision(store, dataset, revision_before_history(dataset));
  }
  dataset.first_revision = std::max<std::uint64_t>(dataset.first_kept(), 1);
  ++dataset.revision;
  std::random_device random;
  dataset.stamp = std::uniform_int_distribution<std::uint32_t>(1)(random);
  return store.last_in_history(dataset, {ShelfKind::kSources}) + 1;
}

void end_revision(Transaction& store, const DatasetInfo& before, const DatasetInfo& dataset,
                  const IngestOptions& options, std::span<const SourceRecord> added,
                  std::span<const SourceRecord> removed) {
  const auto now = std::chrono::system_clock::to_time_t(std::chrono::system_clock::now());
  RevisionRecord record{
      {dataset.revision, dataset.stamp, now, options.action, options.author, options.message}};
  for (const auto& [sources, ids] : {std::pair{added, &record.added}, {removed, &record.removed}}) {
    for (const SourceRecord& source : sources) {
      ids->insert(source.info.id);
      record.facts.footprint =
          record.facts.footprint.joined(samples_around(source.info.extent, source.info.level, 0));
    }
  }
  record.far_reaching = blends_differently(before, dataset);
  put_revision(store, dataset, record);
  store.put(dataset, options.edit_id);
}

Ledger::Ledger(Snapshot& store, const DatasetInfo& dataset)
    : revisions_(read_revisions(store, dataset, {})) {
  for (SourceRecord& source : read_sources(store, dataset, {}))
    sources_.emplace(source.info.id, std::move(source));
  if (revisions_.size() != dataset.revision - dataset.first_kept() + 1 ||
      revisions_.back().facts.number != dataset.revision ||
      revisions_.back().facts.stamp != dataset.stamp) {
    throw_damaged("its log lacks a revision");
  }
}

const SourceRecord& Ledger::source(std::uint64_t id) const {
  const auto found = sources_.find(id);
  if (found == sources_.end()) throw_damaged("its history lacks a source");
  return found->second;
}

SourceSet Ledger::sources_at(std::uint64_t revision) const {
  SourceSet ids = revisions_.front().inherited;
  for (const RevisionRecord& record : revisions_) {
    if (record.facts.number > revision) break;
    ids.insert(record.added.begin(), record.added.end());
    for (const std::uint64_t id : record.removed) ids.erase(id);
  }
  return ids;
}

std::uint64_t Ledger::first_source_on(int level) const {
  for (const auto& [id, source] : sources_) {
    if (!source.before_history) break;
    if (source.info.level == level) return id;
  }
  throw_damaged("a tile has samples that no source gave");
}

}  // namespace terrace::inline ingestion
