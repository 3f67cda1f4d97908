#pragma once

// Lays sources into the pyramid of their level, and rebuilds what is served from the pyramids.

#include "composite.hpp"

namespace terrace::inline ingestion {

// `dataset` has grown from `before` to hold the sources, and has its new revision. `stale` are
// changes to rebuild for besides theirs.
Rebuilt lay_sources(Transaction& store, DatasetInfo& dataset, const DatasetInfo& before,
                    std::span<const SampleSource> sources,
                    std::vector<CompositeLevel::Change> stale, const IngestOptions& options);

// Sets the dataset's range of heights and its loss from its roots.
void summarise(Snapshot& store, DatasetInfo& dataset);

}  // namespace terrace::inline ingestion
