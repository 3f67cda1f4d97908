#include <ranges>

#include "laying.hpp"
#include "terrace/ingest/history.hpp"
#include "tile_history.hpp"

namespace terrace::inline ingestion {
namespace {

struct Fates {
  SourceSet needed;   // by a kept revision
  SourceSet settled;  // older than those, and in all of them
};

Fates fates_from(const Ledger& ledger, std::uint64_t first) {
  Fates fates{ledger.sources_at(first)};
  for (const std::uint64_t id : fates.needed) {
    if (ledger.source(id).info.revision <= first) fates.settled.insert(id);
  }
  for (const RevisionRecord& record : ledger.revisions()) {
    if (record.facts.number <= first) continue;
    fates.needed.insert(record.added.begin(), record.added.end());
    for (const std::uint64_t id : record.removed) fates.settled.erase(id);
  }
  return fates;
}

// A sample that a settled source beats can never show again.
void drop_beaten_samples(std::vector<Portion>& portions, const SourceSet& settled) {
  std::vector<std::optional<Sample>> best(kOwnedSamples.area());
  for (Portion& portion : std::views::reverse(portions)) {
    if (!settled.contains(portion.source)) continue;
    Portion::for_each(portion, [&](std::size_t index, std::optional<Sample>& sample) {
      // Only a void may be dropped for a void: an earlier height needs it to stay hidden.
      if (best[index] &&
          (!best[index]->valid() || (sample->valid() && best[index]->covers(*sample)))) {
        sample.reset();
      } else {
        best[index] = sample;
      }
    });
  }
}

void rewrite_steps(Transaction& store, const DatasetInfo& dataset, const Ledger& ledger,
                   const Fates& fates, StoredKey key) {
  const Shelf shelf{ShelfKind::kSteps, key};
  if (store.last_in_history(dataset, shelf) == 1 &&
      TileStep::from_bytes(store.history(dataset, shelf, {}).front().bytes).marks.empty()) {
    return;
  }
  TileHistory history(store, dataset, ledger, key);
  std::vector<Portion>& portions = history.portions();
  std::erase_if(portions, [&](const Portion& one) { return !fates.needed.contains(one.source); });
  drop_beaten_samples(portions, fates.settled);
  store.erase_history(dataset, shelf, {});
  TileSamples tile(kOwnedSamples.area());
  for (const Portion& portion : portions) {
    if (std::ranges::any_of(portion.samples, &std::optional<Sample>::has_value))
      append_step(store, dataset, key, lay_portion(portion, tile));
  }
  if (const Portion rest = difference(tile, history.present()); !rest.window.empty())
    append_step(store, dataset, key, lay_portion(rest, tile));
}

}  // namespace

DatasetInfo prune(Transaction& transaction, DatasetInfo dataset, std::uint64_t keep,
                  const IngestOptions& options) {
  if (dataset.revision - dataset.first_kept() < keep) return dataset;
  const std::uint64_t first = dataset.revision - keep + 1;
  const Ledger ledger(transaction, dataset);
  const Fates fates = fates_from(ledger, first);
  std::vector<Shelf> shelves = transaction.shelves(dataset);
  std::erase_if(shelves, [](Shelf shelf) { return shelf.kind != ShelfKind::kSteps; });
  in_batches(shelves.size(), options, [&](std::size_t i) {
    rewrite_steps(transaction, dataset, ledger, fates, shelves[i].tile);
  });

  RevisionRecord oldest = ledger.revisions()[first - dataset.first_kept()];
  oldest.inherited = ledger.sources_at(first - 1);
  put_revision(transaction, dataset, oldest);
  transaction.erase_history(dataset, {ShelfKind::kRevisions}, {0, first - 1});
  for (const auto& [id, source] : ledger.sources()) {
    if (fates.settled.contains(id) && !source.settled) {
      SourceRecord settled = source;
      settled.settled = true;
      put_source(transaction, dataset, settled);
    }
    // The last stays, so that no id is used twice.
    const bool named = fates.needed.contains(id) || oldest.removed.contains(id);
    if (!named && id != ledger.sources().rbegin()->first)
      transaction.erase_history(dataset, {ShelfKind::kSources}, {id, id});
  }
  dataset.first_revision = first;
  transaction.put(dataset, "");
  transaction.release_free_space();
  return dataset;
}

}  // namespace terrace::inline ingestion
