#pragma once

// Whether what a dataset serves is what its sources give.

#include "terrace/ingest/ingest.hpp"

namespace terrace::inline ingestion {

struct StaleGround {
  std::optional<StoredKey> tile;
  std::string what;
};

// Blends each served leaf again from the sources and compares, and checks that a globe is closed.
std::vector<StaleGround> find_stale_ground(Snapshot& store, const DatasetInfo& dataset,
                                           const IngestOptions& options);

// Mends all of that as the dataset's next revision. Empty if there is nothing to mend.
std::optional<IngestResult> repair(Transaction& transaction, const DatasetInfo& dataset,
                                   const IngestOptions& options);

}  // namespace terrace::inline ingestion
