// Makes a dataset what another set of its sources gives: for a revert, a removal, or a read of an
// earlier revision.

#include <cmath>

#include "dataset_shape.hpp"
#include "laying.hpp"
#include "terrace/core/error.hpp"
#include "terrace/ingest/history.hpp"
#include "tile_history.hpp"

namespace terrace::inline ingestion {
namespace {

DatasetInfo shaped_by(DatasetInfo dataset, const Ledger& ledger, const SourceSet& sources) {
  dataset.extent = {};
  dataset.finest_level = dataset.coarsest_level = 0;
  dataset.precision = Step::from_exponent(Step::kMaxExponent);
  for (SourceLayer& layer : dataset.layers) layer = {layer.level};
  for (const std::uint64_t id : sources) {
    const SourceRecord& source = ledger.source(id);
    grow(dataset, source.info.level, source.coverage);
    for (const Window& window : source.coverage)
      add_ground(layer_on(dataset, source.info.level), window);
    dataset.precision = std::min(dataset.precision, source.precision);
  }
  return dataset;
}

std::vector<SourceRecord> only_in(const SourceSet& these, const SourceSet& others,
                                  const Ledger& ledger) {
  std::vector<SourceRecord> records;
  for (const std::uint64_t id : these) {
    if (!others.contains(id)) records.push_back(ledger.source(id));
  }
  return records;
}

// From the sources of a dataset's present revision to another set.
struct SourceChange {
  SourceSet wanted;
  std::vector<SourceRecord> added;
  std::vector<SourceRecord> removed;
};

SourceChange change_to(const SourceSet& wanted, const DatasetInfo& dataset, const Ledger& ledger) {
  const SourceSet present = ledger.sources_at(dataset.revision);
  return {wanted, only_in(wanted, present, ledger), only_in(present, wanted, ledger)};
}

// The samples that must change, tile by tile. They wait in a temporary file.
class Differences {
 public:
  Differences(Snapshot& store, const DatasetInfo& dataset, const Ledger& ledger,
              const SourceSet& wanted, const std::set<StoredKey>& tiles,
              const IngestOptions& options) {
    const std::vector<StoredKey> keys(tiles.begin(), tiles.end());
    sources_.resize(keys.size());
    in_batches(keys.size(), options, [&](std::size_t i) {
      const TileHistory history(store, dataset, ledger, keys[i]);
      const Portion portion = difference(history.present(), history.with_only(wanted));
      if (!portion.window.empty()) sources_[i] = spilled(keys[i], portion);
      // What lossy storage restores is its surface, and not the source's samples.
      if (dataset.mesh.lossy > 0) sources_[i].earlier_loss = dataset.loss;
    });
    std::erase_if(sources_, [](const SampleSource& source) { return source.coverage.empty(); });
  }

  [[nodiscard]] std::span<const SampleSource> sources() const { return sources_; }

 private:
  SampleSource spilled(StoredKey key, const Portion& portion) {
    const std::int64_t offset = file_.append(std::as_bytes(std::span(portion.samples))).offset;
    const SamplePos first = key.seen_from(key.level).position(0, 0);
    const Window window = portion.window.shifted(first.x, first.y);
    const auto read = [this, offset, window](const Window& part, std::span<double> metres,
                                             std::span<std::uint8_t> coarseness) {
      std::vector<std::optional<Sample>> samples(window.area());
      file_.read(offset, std::as_writable_bytes(std::span(samples)));
      for (auto y = part.y0; y < part.y1; ++y) {
        for (auto x = part.x0; x < part.x1; ++x) {
          const std::optional<Sample>& sample = samples[window.offset_of({x, y})];
          const auto i = part.offset_of({x, y});
          metres[i] = NAN;
          if (!sample) continue;
          metres[i] = sample->valid() ? to_metres(sample->height).value : kMakeVoid;
          coarseness[i] = sample->coarseness;
        }
      }
    };
    return {{window}, read, Step::from_exponent(0), 0, key.level};
  }

  SpillFile file_;
  std::vector<SampleSource> sources_;
};

// `dataset` has the revision that its tiles are to be written as.
IngestResult restore(Transaction& store, const DatasetInfo& before, DatasetInfo dataset,
                     const Ledger& ledger, const SourceChange& change,
                     const IngestOptions& options) {
  const SourceSet& wanted = change.wanted;
  std::set<StoredKey> tiles;
  for (const SourceRecord& source : change.added) source.add_tiles_to(tiles);
  for (const SourceRecord& source : change.removed) source.add_tiles_to(tiles);
  const Differences differences(store, before, ledger, wanted, tiles, as_stage(options, 0, 2));
  dataset = shaped_by(std::move(dataset), ledger, wanted);
  Write write{.sources = differences.sources(), .may_shrink = true};
  write.record = [&](const SampleSource& source, TileKey key, const TileStep& step, Ticks) {
    append_step(store, dataset, StoredKey::of(key, source.level), step);
  };
  write.restored_loss = [&](int level, TileKey key) {
    Ticks loss = 0;
    for (const std::uint64_t id : wanted) {
      const SourceRecord& source = ledger.source(id);
      if (source.info.level == level && !source.info.extent.clipped(key.samples()).empty())
        loss = std::max(loss, source.loss);
    }
    return loss;
  };
  const Rebuilt rebuilt = lay_sources(store, dataset, before, write, as_stage(options, 1, 2));
  summarise(store, dataset);
  return {std::move(dataset), rebuilt.tiles_changed};
}

IngestResult restore_as_next(Transaction& transaction, const DatasetInfo& before,
                             const Ledger& ledger, const SourceSet& wanted,
                             const IngestOptions& options) {
  DatasetInfo next = before;
  begin_revision(transaction, next);
  const SourceChange change = change_to(wanted, before, ledger);
  IngestResult result = restore(transaction, before, std::move(next), ledger, change, options);
  end_revision(transaction, before, result.dataset, options, change.added, change.removed);
  return result;
}

}  // namespace

IngestResult revert(Transaction& transaction, const DatasetInfo& dataset, std::uint64_t revision,
                    IngestOptions options) {
  check_kept(dataset, revision);
  const Ledger ledger(transaction, dataset);
  options.action = Action::kRevert;
  if (options.message.empty()) options.message = "Back to revision " + std::to_string(revision);
  return restore_as_next(transaction, dataset, ledger, ledger.sources_at(revision), options);
}

IngestResult remove_sources(Transaction& transaction, const DatasetInfo& dataset,
                            std::span<const std::uint64_t> ids, IngestOptions options) {
  const Ledger ledger(transaction, dataset);
  SourceSet wanted = ledger.sources_at(dataset.revision);
  for (const std::uint64_t id : ids) {
    if (wanted.erase(id) == 0) {
      throw Error(Fault::kNotFound, "the dataset has no source " + std::to_string(id) +
                                        "; list them with 'terrace-server sources'");
    }
    if (ledger.source(id).settled) {
      throw Error(Fault::kConflict,
                  "what source " + std::to_string(id) +
                      " covered has been pruned; import the right ground over it");
    }
  }
  if (wanted.empty()) refuse_to_empty();
  options.action = Action::kRemoval;
  return restore_as_next(transaction, dataset, ledger, wanted, options);
}

PastRevision PastRevisions::open(Snapshot& store, const DatasetInfo& present,
                                 std::uint64_t revision, const IngestOptions& options) {
  check_kept(present, revision);
  if (revision == present.revision) return {present, {std::shared_ptr<Snapshot>(), &store}};
  const Key key{present.identity, present.revision, present.stamp, revision};
  std::unique_lock lock(mutex_);
  if (rebuilt_.find(key) == nullptr) rebuilt_.put(key, std::make_shared<Rebuilt>());
  const std::shared_ptr<Rebuilt> past = *rebuilt_.find(key);
  lock.unlock();

  const std::lock_guard rebuilding(past->mutex);
  if (!past->parts) {
    const auto parts = std::make_shared<ChangedParts>();
    Scratch scratch(&store, parts);
    const Ledger ledger(store, present);
    const SourceChange change = change_to(ledger.sources_at(revision), present, ledger);
    past->dataset = restore(scratch, present, present, ledger, change, options).dataset;
    past->dataset.revision = revision;
    past->dataset.stamp = ledger.revisions()[revision - present.first_kept()].facts.stamp;
    past->parts = parts;
  }
  // These belong to no revision.
  DatasetInfo dataset = past->dataset;
  dataset.name = present.name;
  dataset.description = present.description;
  dataset.attribution = present.attribution;
  dataset.vertical_datum = present.vertical_datum;
  dataset.relabelled = present.relabelled;
  dataset.first_revision = present.first_revision;
  return {std::move(dataset), std::make_shared<Scratch>(&store, past->parts)};
}

}  // namespace terrace::inline ingestion
