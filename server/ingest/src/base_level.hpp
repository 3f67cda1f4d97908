#pragma once

#include <atomic>

#include "level_builder.hpp"
#include "terrace/ingest/ingest.hpp"

namespace terrace::inline ingestion {

// Counts a leaf's samples and finds their range. Nothing if it owns none.
std::optional<WorkingTile> with_leaf_summary(WorkingTile draft);

// Level 0: the sources laid over what the store has, with errors measured on every sample.
class BaseLevel final : public LevelRecipe {
 public:
  BaseLevel(PyramidStore& store, const DatasetInfo& dataset, std::span<const SampleSource> sources,
            RecentTiles* recent = nullptr)
      : store_(store), dataset_(dataset), sources_(sources), recent_(recent) {}

  std::optional<WorkingTile> gather(TileKey key) override;
  void measure(WorkingTile& draft) override;
  VoidMask mask_of(const WorkingTile& draft) override;

  [[nodiscard]] bool found_a_height() const { return found_a_height_; }

 private:
  WorkingTile stored_draft(TileKey key);
  void overlay(WorkingTile& draft);
  // Marks the vertices that it takes.
  void overlay(WorkingTile& draft, const SampleSource& source, const Window& part,
               std::span<std::uint8_t> taken);

  PyramidStore& store_;
  const DatasetInfo& dataset_;
  std::span<const SampleSource> sources_;
  RecentTiles* recent_;
  std::atomic<bool> found_a_height_ = false;
};

}  // namespace terrace::inline ingestion
