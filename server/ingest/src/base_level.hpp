#pragma once

#include <atomic>

#include "level_builder.hpp"
#include "terrace/ingest/ingest.hpp"

namespace terrace {

// Counts a leaf's samples and finds their range. Nothing if it owns none.
std::optional<Draft> with_leaf_summary(Draft draft);

// Level 0: the source laid over what the store has, with errors measured on every sample.
class BaseLevel final : public LevelRecipe {
 public:
  BaseLevel(Snapshot& store, const DatasetInfo& dataset, const SampleSource& source,
            RecentTiles* recent = nullptr)
      : store_(store), dataset_(dataset), source_(source), recent_(recent) {}

  std::optional<Draft> gather(TileKey key) override;
  void measure(Draft& draft) override;
  VoidMask mask_of(const Draft& draft) override;

  [[nodiscard]] bool found_a_height() const { return found_a_height_; }

 private:
  Draft stored_draft(TileKey key);
  void overlay(Draft& draft);

  Snapshot& store_;
  const DatasetInfo& dataset_;
  const SampleSource& source_;
  RecentTiles* recent_;
  std::atomic<bool> found_a_height_ = false;
};

}  // namespace terrace
