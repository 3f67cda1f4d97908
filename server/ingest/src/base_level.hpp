#pragma once

#include <atomic>

#include "level_builder.hpp"
#include "terrace/ingest/ingest.hpp"
#include "tile_step.hpp"

namespace terrace::inline ingestion {

// Counts a leaf's samples and finds their range. Nothing if it owns none.
std::optional<WorkingTile> with_leaf_summary(WorkingTile draft);

// Flags those whose error counts, and clears the marks of the interpolated ones.
std::vector<std::uint8_t> measured_vertices(WorkingTile& draft);

// The sources of one level, and what to do besides laying them.
struct Overlay {
  std::vector<const SampleSource*> sources;
  // Is told what each did to each tile, and what its rounding lost there. Called from any thread.
  std::function<void(const SampleSource&, TileKey, TileStep, Ticks loss)> record;
  // Set if they bring earlier samples back, which replace any. It gives a tile's loss afterwards.
  std::function<Ticks(TileKey)> restored_loss;
};

// Level 0: the sources laid over what the store has, with errors measured on every sample.
class BaseLevel final : public LevelRecipe {
 public:
  BaseLevel(PyramidStore& store, const DatasetInfo& dataset, Overlay overlay,
            RecentTiles* recent = nullptr)
      : store_(store), dataset_(dataset), overlay_(std::move(overlay)), recent_(recent) {}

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
  Overlay overlay_;
  RecentTiles* recent_;
  std::atomic<bool> found_a_height_ = false;
};

}  // namespace terrace::inline ingestion
