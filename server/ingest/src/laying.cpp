#include "laying.hpp"

#include <utility>

#include "flattening.hpp"
#include "globe.hpp"
#include "leaf_ranking.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/core/parallel_for.hpp"

namespace terrace::inline ingestion {
namespace {

using Change = CompositeLevel::Change;

Overlay overlay_on(int level, const Write& write) {
  Overlay overlay{.record = write.record};
  for (const SampleSource& source : write.sources) {
    if (source.level == level) overlay.sources.push_back(&source);
  }
  if (write.restored_loss) overlay.restored_loss = std::bind_front(write.restored_loss, level);
  return overlay;
}

std::vector<Window> coverage_of(const Overlay& overlay) {
  std::vector<Window> windows;
  for (const SampleSource* source : overlay.sources)
    windows.insert(windows.end(), source->coverage.begin(), source->coverage.end());
  return windows;
}

// Lays sources in a pyramid whose level 0 is theirs, and which `dataset` describes afterwards.
// It also rebuilds the leaves that touch `changed`.
Rebuilt add_to_pyramid(PyramidStore& store, const DatasetInfo& dataset, const Window& old_extent,
                       const Overlay& overlay, std::vector<Window> changed,
                       const IngestOptions& options) {
  Rebuild work{top_level_of(dataset.extent)};
  std::ranges::copy(windows_to_rank_again(dataset, old_extent), std::back_inserter(changed));
  std::ranges::copy(coverage_of(overlay), std::back_inserter(changed));
  for (const Window& window : changed) {
    for (const TileKey key : tiles_touching(window, 0)) {
      if (!key.owned().clipped(dataset.extent.joined(old_extent)).empty())
        work.dirty[0].insert(key);
    }
  }
  work.add_new_roots(old_extent, top_level_of(old_extent));
  const int top = work.top;
  BaseLevel base(store, dataset, overlay, options.recent);
  Rebuilt rebuilt = rebuild(
      store, dataset, std::move(work), base, [](TileKey key) { return key.level == 0; }, options);
  for (int level = top + 1; level <= top_level_of(old_extent); ++level) {
    for (const TileKey key : tiles_owning(old_extent, level)) store.erase_tile(key);
  }
  if (overlay.sources.empty() || overlay.restored_loss) return rebuilt;
  if (!base.found_a_height()) {
    throw Error(Fault::kBadRequest,
                "every sample is void; check the file, and its --nodata and --band");
  }
  const SampleSource* finest = std::ranges::min(overlay.sources, {}, &SampleSource::precision);
  rebuilt.finest_step = std::max(finest->precision, rebuilt.finest_step);
  return rebuilt;
}

// The highest level that has a vertex in a window of level 0.
int highest_level_in(const Window& window) {
  int level = 0;
  while (level < limits::kMaxLevel && !refined(window, -level - 1).empty()) ++level;
  return level;
}

// Only a lossy layer needs the dataset's settings, which choose the vertices that it stores.
DatasetInfo pyramid_of(const SourceLayer& layer, const DatasetInfo& dataset) {
  if (dataset.mesh.lossy == 0) return {.extent = layer.extent};
  return {.geometry = grid_of_level(dataset.geometry, layer.level),
          .extent = layer.extent,
          .mesh = dataset.mesh};
}

// Puts the sources of one layer into it, and says where the blend of all layers may differ.
Step add_to_layer(Transaction& store, const DatasetInfo& dataset, std::size_t index,
                  const SourceLayer& before, const Overlay& overlay, std::vector<Change>& changes,
                  const IngestOptions& options) {
  const SourceLayer& layer = dataset.layers[index];
  LayerTiles tiles(store, dataset, index);
  const Step step =
      add_to_pyramid(tiles, pyramid_of(layer, dataset), before.extent, overlay, {}, options)
          .finest_step;
  // A layer that has just lost all of its sources may lie under the dataset's finest level.
  const int level = layer.level - dataset.finest_level;
  for (const Window& window : coverage_of(overlay)) {
    const int highest = std::max(highest_level_in(window), tiles.highest_new_ground());
    // A lossy edit stirs all of each tile that it touches, and their neighbours.
    const Window stirred = widened(window, dataset.mesh.lossy > 0 ? 2 * kTileCells : 0);
    changes.push_back({samples_around(stirred, level, 0), std::max(level, 0),
                       layer.extent.empty() ? limits::kMaxLevel : level + highest});
  }
  // Which of a layer's vertices count on the levels above its top depends on where that top is.
  if (top_level_of(layer.extent) != top_level_of(before.extent) && !before.extent.empty()) {
    for (const Window& part : parts_of(layer))
      changes.push_back({refined(part, level), level, limits::kMaxLevel, false});
  }
  return step;
}

// What the dataset's growth alters in tiles that no source touches.
void add_changes_of_growth(const DatasetInfo& seen, const DatasetInfo& before,
                           const DatasetInfo& dataset, std::vector<Change>& changes) {
  if (before.extent.empty()) return;
  const Window& extent = seen.extent;
  const Window old = seen_from(before, dataset.finest_level).extent;
  for (const Window& window : windows_to_rank_again(seen, old)) changes.push_back({window});
  // The first inset makes the cells beside voids visible, in every leaf that has one.
  if (before.finest_level == 0 && dataset.finest_level < 0) changes.push_back({old, 0, 0, false});
  // A blended tile and a lossy layer's own differ by rounding, and must not meet.
  if (dataset.mesh.lossy > 0 && !before.layered())
    changes.push_back({old, -dataset.finest_level, -dataset.finest_level});
  // The last samples stand for the cells after them, which the extent had cut off.
  const std::int64_t cell = std::int64_t{1} << seen.coarsest_level;
  if (extent.x1 > old.x1) changes.push_back({{old.x1 - 1, old.y0, old.x1 + cell, old.y1 + cell}});
  if (extent.y1 > old.y1) changes.push_back({{old.x0, old.y1 - 1, old.x1 + cell, old.y1 + cell}});
  // Ground is blended across the first meridian while there are both layers and a globe.
  const bool blended_before =
      before.layered() && columns_per_turn(before.geometry, before.extent).has_value();
  if (blended_before == columns_per_turn(dataset.geometry, dataset.extent).has_value()) return;
  for (const std::int64_t x : {extent.x0, extent.x1 - 1})
    changes.push_back({{x, extent.y0, x + 1, extent.y1}, 0, limits::kMaxLevel, false});
}

// An inset that reaches a pole gives its height to all of the pole's row, on every level.
void add_changes_of_poles(const DatasetInfo& seen, std::vector<Change>& changes) {
  const std::optional<Globe> globe = globe_on(seen, 0);
  if (!globe) return;
  for (const std::int64_t y : globe->pole_rows) {
    const Window row{seen.extent.x0, y, seen.extent.x1, y + 1};
    const auto on_row = [&](const Change& change) { return !change.window.clipped(row).empty(); };
    if (std::ranges::none_of(changes, on_row)) continue;
    for (const SourceLayer& layer : seen.layers) {
      if (!layer.extent.empty()) changes.push_back({row, layer.level, limits::kMaxLevel});
    }
  }
}

std::size_t blend_again(Transaction& store, const DatasetInfo& dataset, const DatasetInfo& before,
                        std::vector<Change> changes, bool may_shrink,
                        const IngestOptions& options) {
  const int finest = dataset.finest_level;
  const DatasetInfo seen = seen_from(dataset, finest);
  add_changes_of_poles(seen, changes);
  add_changes_of_growth(seen, before, dataset, changes);
  ServedTiles served(store, dataset);
  CompositeLevel composite(store, dataset);
  Rebuild work{top_level_of(dataset.extent) - finest};
  const Window old_extent = seen_from(before, finest).extent;
  const int old_top = top_level_of(before.extent) - finest;
  if (may_shrink) {
    const bool reshaped = dataset.extent != before.extent || finest != before.finest_level ||
                          dataset.coarsest_level != before.coarsest_level;
    composite.trim(tiles_owning(old_extent, old_top), reshaped, changes, work);
  }
  for (const TileKey key : work.add_new_roots(old_extent, old_top)) composite.split(key);
  for (const Change& change : changes) composite.plan(change, work);
  return rebuild(served, seen, std::move(work), composite,
                 std::bind_front(&CompositeLevel::is_leaf, &composite), options)
      .tiles_changed;
}

Rebuilt add_to_layers(Transaction& store, DatasetInfo& dataset, const DatasetInfo& before,
                      const Write& write, const IngestOptions& options) {
  std::vector<Change> changes = write.stale;
  Step step = Step::from_metres(kDefaultPrecision);
  const std::size_t stages = dataset.layers.size() + 1;
  for (std::size_t i = 0; i < dataset.layers.size(); ++i) {
    SourceLayer old{0, i == 0 ? before.extent : Window()};
    if (i < before.layers.size()) old = before.layers[i];
    const Overlay overlay = overlay_on(dataset.layers[i].level, write);
    if (overlay.sources.empty() && old == dataset.layers[i]) continue;
    step = std::min(
        step, add_to_layer(store, dataset, i, old, overlay, changes, as_stage(options, i, stages)));
  }
  const IngestOptions last = as_stage(options, stages - 1, stages);
  if (dataset.layered())
    return {blend_again(store, dataset, before, std::move(changes), write.may_shrink, last), step};
  const std::vector<Window> moved = serve_first_layer(store, dataset);
  dataset.layers.clear();
  // A layer's vertices may be ranked without the dataset's settings.
  ServedTiles served(store, dataset);
  if (!dataset.mesh.plain()) add_to_pyramid(served, dataset, dataset.extent, {}, moved, last);
  return {moved.size(), step};
}

}  // namespace

Rebuilt lay_sources(Transaction& store, DatasetInfo& dataset, const DatasetInfo& before,
                    const Write& write, const IngestOptions& options) {
  if (dataset.layered() || before.layered())
    return add_to_layers(store, dataset, before, write, options);
  dataset.layers.clear();
  ServedTiles served(store, dataset);
  return add_to_pyramid(served, dataset, before.extent, overlay_on(0, write), {}, options);
}

void refuse_to_empty() {
  throw Error(Fault::kBadRequest,
              "that would leave the dataset no height; remove the whole dataset instead");
}

IngestOptions as_stage(IngestOptions options, std::size_t stage, std::size_t stages) {
  if (!options.progress) return options;
  options.progress = [=, whole = options.progress](double share) {
    whole((static_cast<double>(stage) + share) / static_cast<double>(stages));
  };
  return options;
}

void in_batches(std::size_t count, const IngestOptions& options,
                const std::function<void(std::size_t)>& work) {
  const std::size_t batch = 16 * options.threads;
  for (std::size_t done = 0; done < count; done += batch) {
    if (options.progress) options.progress(static_cast<double>(done) / static_cast<double>(count));
    parallel_for(std::min(batch, count - done), options.threads,
                 [&](std::size_t i) { work(done + i); });
  }
}

void summarise(Snapshot& store, DatasetInfo& dataset) {
  dataset.lowest = limits::kMaxHeight;
  dataset.highest = -limits::kMaxHeight;
  dataset.loss = 0;
  for (const TileKey key : tiles_owning(dataset.extent, top_level_of(dataset.extent))) {
    const auto stored = store.read(dataset, StoredKey::of(key, 0), TilePart::kSummary);
    if (!stored) continue;
    const TileSummary root = TileSummary::from_bytes(stored->bytes);
    dataset.lowest = std::min(dataset.lowest, root.lowest);
    dataset.highest = std::max(dataset.highest, root.highest);
    dataset.loss = std::max(dataset.loss, root.loss);
  }
  if (dataset.lowest > dataset.highest) refuse_to_empty();
}

}  // namespace terrace::inline ingestion
