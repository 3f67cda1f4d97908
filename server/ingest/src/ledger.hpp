#pragma once

// A dataset's revisions and sources. A revision is a set of sources: its ground is theirs, laid in
// the order of their ids. docs/formats/history-table.md gives the bytes.

#include <map>
#include <set>

#include "terrace/core/revision.hpp"
#include "terrace/ingest/ingest.hpp"

namespace terrace::inline ingestion {

using SourceSet = std::set<std::uint64_t>;

struct SourceRecord {
  SourceInfo info;
  std::vector<Window> coverage;
  Ticks loss = 0;
  Step precision;
  bool before_history = false;  // all that its level held when the store began to keep history
  bool settled = false;         // pruning has dropped what it covered, so it cannot be removed

  // Those under its coverage, on its own level.
  void add_tiles_to(std::set<StoredKey>& tiles) const;
};

struct RevisionRecord {
  Revision facts;  // without its sources
  SourceSet added;
  SourceSet removed;
  SourceSet inherited;       // from the revisions that were pruned before it
  bool far_reaching = true;  // whether it can have moved ground away from its footprint
};

// The kept ones in a range, oldest first.
std::vector<RevisionRecord> read_revisions(Snapshot& store, const DatasetInfo& dataset,
                                           Numbers range);
std::vector<SourceRecord> read_sources(Snapshot& store, const DatasetInfo& dataset, Numbers range);

void put_revision(Transaction& store, const DatasetInfo& dataset, const RevisionRecord& record);
void put_source(Transaction& store, const DatasetInfo& dataset, const SourceRecord& record);

// Gives the dataset its next number and stamp. If it has no history yet, what it is now becomes
// its first revision. Returns the id for the next source.
std::uint64_t begin_revision(Transaction& store, DatasetInfo& dataset);

// Logs the revision that `dataset` now is, and stores the dataset.
void end_revision(Transaction& store, const DatasetInfo& before, const DatasetInfo& dataset,
                  const IngestOptions& options, std::span<const SourceRecord> added,
                  std::span<const SourceRecord> removed);

// All of it, in memory.
class Ledger {
 public:
  Ledger(Snapshot& store, const DatasetInfo& dataset);

  [[nodiscard]] const std::vector<RevisionRecord>& revisions() const { return revisions_; }
  [[nodiscard]] const std::map<std::uint64_t, SourceRecord>& sources() const { return sources_; }
  [[nodiscard]] const SourceRecord& source(std::uint64_t id) const;
  [[nodiscard]] SourceSet sources_at(std::uint64_t revision) const;
  // The one that has a level's samples from before history.
  [[nodiscard]] std::uint64_t first_source_on(int level) const;

 private:
  std::vector<RevisionRecord> revisions_;
  std::map<std::uint64_t, SourceRecord> sources_;
};

}  // namespace terrace::inline ingestion
