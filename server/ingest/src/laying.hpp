#pragma once

// Lays sources into the pyramid of their level, and rebuilds what is served from the pyramids.

#include "composite.hpp"

namespace terrace::inline ingestion {

struct Write {
  std::span<const SampleSource> sources;
  std::vector<CompositeLevel::Change> stale;  // to rebuild for besides theirs
  bool may_shrink = false;                    // whether samples may become void
  // As in Overlay.
  std::function<void(const SampleSource&, TileKey, TileStep, Ticks loss)> record;
  std::function<Ticks(int level, TileKey)> restored_loss;
};

// `dataset` has its new revision, extent and layers. It keeps the layers only if it is layered.
Rebuilt lay_sources(Transaction& store, DatasetInfo& dataset, const DatasetInfo& before,
                    const Write& write, const IngestOptions& options);

[[noreturn]] void refuse_to_empty();

// With the progress of one of several equal stages.
IngestOptions as_stage(IngestOptions options, std::size_t stage, std::size_t stages);

// Calls `work` for 0 to count - 1 on the options' threads, and tells the progress in between.
void in_batches(std::size_t count, const IngestOptions& options,
                const std::function<void(std::size_t)>& work);

// Sets the dataset's range of heights and its loss from its roots. Throws if it has none.
void summarise(Snapshot& store, DatasetInfo& dataset);

}  // namespace terrace::inline ingestion
