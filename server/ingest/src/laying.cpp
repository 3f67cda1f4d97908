#include "laying.hpp"

#include <utility>

#include "globe.hpp"
#include "layer_extent.hpp"
#include "leaf_ranking.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/levels.hpp"

namespace terrace::inline ingestion {
namespace {

using Change = CompositeLevel::Change;

// Adds sources to a pyramid whose level 0 is theirs. `grown` has the extent with them.
Rebuilt add_to_pyramid(PyramidStore& store, const DatasetInfo& grown, const Window& old_extent,
                       std::span<const SampleSource> sources, const IngestOptions& options) {
  Rebuild work{top_level_of(grown.extent)};
  std::vector<Window> changed = windows_to_rank_again(grown, old_extent);
  Step precision = Step::from_exponent(Step::kMaxExponent);
  for (const SampleSource& source : sources) {
    changed.insert(changed.end(), source.coverage.begin(), source.coverage.end());
    precision = std::min(precision, source.precision);
  }
  for (const Window& window : changed) {
    for (const TileKey key : tiles_touching(window, 0)) {
      if (!key.owned().clipped(grown.extent).empty()) work.dirty[0].insert(key);
    }
  }
  work.add_new_roots(old_extent, top_level_of(old_extent));
  BaseLevel base(store, grown, sources, options.recent);
  Rebuilt rebuilt = rebuild(
      store, grown, std::move(work), base, [](TileKey key) { return key.level == 0; }, options);
  if (!base.found_a_height()) {
    throw Error(Fault::kBadRequest,
                "every sample is void; check the file, and its --nodata and --band");
  }
  rebuilt.finest_step = std::max(precision, rebuilt.finest_step);
  return rebuilt;
}

// The highest level that has a vertex in a window of level 0.
int highest_level_in(const Window& window) {
  int level = 0;
  while (level < limits::kMaxLevel && !refined(window, -level - 1).empty()) ++level;
  return level;
}

IngestOptions as_stage(IngestOptions options, std::size_t stage, std::size_t stages) {
  if (!options.progress) return options;
  options.progress = [=, whole = options.progress](double share) {
    whole((static_cast<double>(stage) + share) / static_cast<double>(stages));
  };
  return options;
}

// Puts sources of one level into their layer, and says where the blend of all layers may differ.
Step add_to_layer(Transaction& store, DatasetInfo& dataset, std::span<const SampleSource> sources,
                  std::vector<Change>& changes, const IngestOptions& options) {
  auto layer = std::ranges::find(dataset.layers, sources.front().level, &SourceLayer::level);
  if (layer == dataset.layers.end()) layer = dataset.layers.insert(layer, {sources.front().level});
  const SourceLayer before = *layer;
  std::vector<Window> windows;
  for (const SampleSource& source : sources)
    windows.insert(windows.end(), source.coverage.begin(), source.coverage.end());
  for (const Window& window : windows) add_ground(*layer, window);
  LayerTiles tiles(store, dataset, layer - dataset.layers.begin());
  const Step step =
      add_to_pyramid(tiles, {.extent = layer->extent}, before.extent, sources, options).finest_step;

  const int level = layer->level - dataset.finest_level;
  for (const Window& window : windows) {
    const int highest = std::max(highest_level_in(window), tiles.highest_new_ground());
    changes.push_back({refined(window, level), level, level + highest});
  }
  // Which of a layer's vertices count on the levels above its top depends on where that top is.
  if (top_level_of(layer->extent) != top_level_of(before.extent)) {
    for (const Window& part : parts_of(before))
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
  // The last samples stand for the cells after them, which the extent had cut off.
  const std::int64_t cell = std::int64_t{1} << seen.coarsest_level;
  if (extent.x1 > old.x1) changes.push_back({{old.x1, old.y0, old.x1 + cell, old.y1 + cell}});
  if (extent.y1 > old.y1) changes.push_back({{old.x0, old.y1, old.x1 + cell, old.y1 + cell}});
  // Ground is blended across the first meridian from when there are both layers and a globe.
  const bool blended_before = before.layered() && columns_per_turn(before.geometry, before.extent);
  if (!blended_before && columns_per_turn(dataset.geometry, dataset.extent)) {
    changes.push_back(
        {{extent.x0, extent.y0, extent.x0 + 1, extent.y1}, 0, limits::kMaxLevel, false});
  }
}

// An inset that reaches a pole gives its height to all of the pole's row, on every level.
void add_changes_of_poles(const DatasetInfo& seen, std::vector<Change>& changes) {
  const std::optional<Globe> globe = globe_on(seen, 0);
  if (!globe) return;
  for (const std::int64_t y : globe->pole_rows) {
    const Window row{seen.extent.x0, y, seen.extent.x1, y + 1};
    const auto on_row = [&](const Change& change) { return !change.window.clipped(row).empty(); };
    if (std::ranges::none_of(changes, on_row)) continue;
    for (const SourceLayer& layer : seen.layers)
      changes.push_back({row, layer.level, limits::kMaxLevel});
  }
}

Rebuilt add_to_layers(Transaction& store, DatasetInfo& dataset, const DatasetInfo& before,
                      std::span<const SampleSource> sources, std::vector<Change> changes,
                      const IngestOptions& options) {
  if (dataset.layers.empty()) dataset.layers.push_back({0, before.extent});
  std::vector<std::vector<SampleSource>> levels;
  for (const SampleSource& source : sources) {
    const auto same = std::ranges::find(levels, source.level,
                                        [](const auto& level) { return level.front().level; });
    (same != levels.end() ? *same : levels.emplace_back()).push_back(source);
  }
  Step step = Step::from_metres(kDefaultPrecision);
  for (std::size_t i = 0; i < levels.size(); ++i) {
    step = std::min(step, add_to_layer(store, dataset, levels[i], changes,
                                       as_stage(options, i, levels.size() + 1)));
  }
  const int finest = dataset.finest_level;
  const DatasetInfo seen = seen_from(dataset, finest);
  add_changes_of_poles(seen, changes);
  add_changes_of_growth(seen, before, dataset, changes);
  ServedTiles served(store, dataset);
  CompositeLevel composite(store, dataset);
  Rebuild work{top_level_of(dataset.extent) - finest};
  for (const TileKey key :
       work.add_new_roots(refined(before.extent, -finest), top_level_of(before.extent) - finest)) {
    composite.split(key);
  }
  for (const Change& change : changes) composite.plan(change, work);
  const Rebuilt rebuilt = rebuild(served, seen, std::move(work), composite,
                                  std::bind_front(&CompositeLevel::is_leaf, &composite),
                                  as_stage(options, levels.size(), levels.size() + 1));
  return {rebuilt.tiles_changed, step};
}

}  // namespace

Rebuilt lay_sources(Transaction& store, DatasetInfo& dataset, const DatasetInfo& before,
                    std::span<const SampleSource> sources, std::vector<Change> stale,
                    const IngestOptions& options) {
  if (dataset.layered())
    return add_to_layers(store, dataset, before, sources, std::move(stale), options);
  ServedTiles served(store, dataset);
  return add_to_pyramid(served, dataset, before.extent, sources, options);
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
}

}  // namespace terrace::inline ingestion
