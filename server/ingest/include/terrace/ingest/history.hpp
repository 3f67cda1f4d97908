#pragma once

// A dataset's past: reading it, going back to it, and letting it go. docs/history.md is the guide.

#include <mutex>

#include "terrace/base/lru.hpp"
#include "terrace/core/revision.hpp"
#include "terrace/ingest/ingest.hpp"
#include "terrace/store/scratch.hpp"

namespace terrace::inline ingestion {

// Throws, naming those that are kept, unless the revision is.
void check_kept(const DatasetInfo& dataset, std::uint64_t revision);

// The last `count` kept revisions up to `last`, newest first.
std::vector<Revision> read_log(Snapshot& store, const DatasetInfo& dataset, std::uint64_t last,
                               std::size_t count);

// The kept revisions of a range, oldest first, without their sources. One that can have moved
// ground anywhere has an empty footprint.
std::vector<Revision> read_footprints(Snapshot& store, const DatasetInfo& dataset, Numbers range);

struct ListedSource {
  SourceInfo info;
  std::vector<Window> coverage;
  bool removable = true;
};
// Those of a kept revision, in the order in which they are laid.
std::vector<ListedSource> list_sources(Snapshot& store, const DatasetInfo& dataset,
                                       std::uint64_t revision);

// For each point of level 0, the finest source of a kept revision that has the nearest sample.
std::vector<std::optional<SourceInfo>> sources_at(Snapshot& store, const DatasetInfo& dataset,
                                                  std::uint64_t revision,
                                                  std::span<const GridPoint> points);

// Each of these two makes the dataset's next revision.
IngestResult revert(Transaction& transaction, const DatasetInfo& dataset, std::uint64_t revision,
                    IngestOptions options);
IngestResult remove_sources(Transaction& transaction, const DatasetInfo& dataset,
                            std::span<const std::uint64_t> ids, IngestOptions options);

// Drops all but the last `keep` revisions, and what only they need. Returns the dataset.
DatasetInfo prune(Transaction& transaction, DatasetInfo dataset, std::uint64_t keep,
                  const IngestOptions& options);

// Throws Fault::kDamaged unless the history can be read and gives the present tiles.
void check_history(Snapshot& store, const DatasetInfo& dataset, const IngestOptions& options);

// A dataset as it was, to be read from `tiles`.
struct PastRevision {
  DatasetInfo dataset;
  std::shared_ptr<Snapshot> tiles;
};

// Rebuilds earlier revisions from the present one, and keeps the last few. Threads may share one.
class PastRevisions {
 public:
  // `store` must outlive the result. Throws unless the revision is kept.
  PastRevision open(Snapshot& store, const DatasetInfo& present, std::uint64_t revision,
                    const IngestOptions& options);

 private:
  static constexpr std::size_t kKept = 8;

  struct Rebuilt {
    std::mutex mutex;
    DatasetInfo dataset;
    std::shared_ptr<ChangedParts> parts;  // null until it has been rebuilt
  };
  // The dataset's identity, its present revision and stamp, and the earlier revision.
  using Key = std::array<std::uint64_t, 4>;

  std::mutex mutex_;
  Lru<Key, std::shared_ptr<Rebuilt>> rebuilt_{kKept};
};

}  // namespace terrace::inline ingestion
