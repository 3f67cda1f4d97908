#pragma once

#include "composite.hpp"

namespace terrace::inline ingestion {

// As `ingest`, and also rebuilds the served tiles for `stale`. It then needs no source.
IngestResult revise(Transaction& transaction, DatasetInfo dataset,
                    std::span<const SampleSource> sources,
                    std::vector<CompositeLevel::Change> stale, const IngestOptions& options);

}  // namespace terrace::inline ingestion
