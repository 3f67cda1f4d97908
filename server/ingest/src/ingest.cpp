#include "terrace/ingest/ingest.hpp"

#include <random>
#include <utility>

#include "composite.hpp"
#include "leaf_ranking.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/levels.hpp"

namespace terrace::inline ingestion {
namespace {

Window around(const std::vector<Window>& coverage) {
  Window all;
  for (const Window& window : coverage) all = all.joined(window);
  return all;
}

void grow(DatasetInfo& dataset, const SampleSource& source) {
  const Window window = around(source.coverage);
  dataset.finest_level = std::min(dataset.finest_level, source.level);
  dataset.coarsest_level = std::max(dataset.coarsest_level, source.level);
  bool fits =
      within_reach(window) && dataset.coarsest_level - dataset.finest_level <= limits::kMaxLevel;
  if (fits) {
    dataset.extent = dataset.extent.joined(
        source.level < 0 ? coarsened_around(window, -source.level) : refined(window, source.level));
    fits = within_reach(dataset.extent) &&
           within_reach(refined(dataset.extent, -dataset.finest_level));
  }
  if (!fits) {
    throw Error(Fault::kTooLarge,
                "the data lies over " + std::to_string(limits::kMaxCoordinate) +
                    " of its finest samples from the dataset's origin; check its CRS, or "
                    "import it as a dataset of its own");
  }
}

// Adds a source to a pyramid whose level 0 is the source's. `grown` has the extent with it.
Rebuilt add_source(PyramidStore& store, const DatasetInfo& grown, const Window& old_extent,
                   const SampleSource& source, const IngestOptions& options) {
  Rebuild work{top_level_of(grown.extent)};
  std::vector<Window> changed = windows_to_rank_again(grown, old_extent);
  changed.insert(changed.end(), source.coverage.begin(), source.coverage.end());
  for (const Window& window : changed) {
    for (const TileKey key : tiles_touching(window, 0)) {
      if (!key.owned().clipped(grown.extent).empty()) work.dirty[0].insert(key);
    }
  }
  work.add_new_roots(old_extent, top_level_of(old_extent));
  BaseLevel base(store, grown, source, options.recent);
  Rebuilt rebuilt = rebuild(
      store, grown, std::move(work), base, [](TileKey key) { return key.level == 0; }, options);
  if (!base.found_a_height()) {
    throw Error(Fault::kBadRequest,
                "every sample is void; check the file, and its --nodata and --band");
  }
  rebuilt.finest_step = std::max(source.precision, rebuilt.finest_step);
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

// Each source goes into the layer of its level. The served tiles are then blended from the layers.
Rebuilt add_to_layers(Transaction& store, DatasetInfo& dataset, const Window& old_extent,
                      std::span<const SampleSource> sources, const IngestOptions& options) {
  if (dataset.layers.empty()) dataset.layers.push_back({0, old_extent});
  const int finest = dataset.finest_level;
  std::vector<CompositeLevel::Change> changes;
  Step step = Step::from_metres(kDefaultPrecision);
  for (const SampleSource& source : sources) {
    auto layer = std::ranges::find(dataset.layers, source.level, &SourceLayer::level);
    if (layer == dataset.layers.end()) layer = dataset.layers.insert(layer, {source.level});
    const Window before =
        std::exchange(layer->extent, layer->extent.joined(around(source.coverage)));
    LayerTiles tiles(store, dataset, layer - dataset.layers.begin());
    const DatasetInfo alone{.extent = layer->extent};
    const IngestOptions stage = as_stage(options, &source - sources.data(), sources.size() + 1);
    step = std::min(step, add_source(tiles, alone, before, source, stage).finest_step);
    const int level = source.level - finest;
    for (const Window& window : source.coverage) {
      const int highest = std::max(highest_level_in(window), tiles.highest_new_ground());
      changes.push_back({refined(window, level), level, level + highest});
    }
  }
  const DatasetInfo seen = seen_from(dataset, finest);
  for (const Window& window : windows_to_rank_again(seen, refined(old_extent, -finest))) {
    changes.push_back({window});
  }
  ServedTiles served(store, dataset);
  CompositeLevel composite(store, dataset);
  Rebuild work{top_level_of(dataset.extent) - finest};
  for (const TileKey key :
       work.add_new_roots(refined(old_extent, -finest), top_level_of(old_extent) - finest)) {
    composite.split(key);
  }
  for (const CompositeLevel::Change& change : changes) composite.plan(change, work);
  const Rebuilt rebuilt = rebuild(served, seen, std::move(work), composite,
                                  std::bind_front(&CompositeLevel::is_leaf, &composite),
                                  as_stage(options, sources.size(), sources.size() + 1));
  return {rebuilt.tiles_changed, step};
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

}  // namespace

DatasetInfo new_dataset(const std::string& name, const GridGeometry& geometry,
                        const std::string& vertical_datum) {
  check_dataset_name(name);
  std::random_device random;
  return {.name = name,
          .identity = std::uint64_t{random()} << 31 ^ random(),
          .geometry = geometry,
          .vertical_datum = vertical_datum,
          .precision = Step::from_exponent(Step::kMaxExponent)};
}

IngestResult ingest(Transaction& transaction, DatasetInfo dataset,
                    std::span<const SampleSource> sources, const IngestOptions& options) {
  const Window old_extent = dataset.extent;
  for (const SampleSource& source : sources) grow(dataset, source);
  if (dataset.coarsest_level > top_level_of(dataset.extent) ||
      (!dataset.layered() && sources.size() != 1)) {
    throw Error(Fault::kBadRequest,
                "the source is too coarse for its size; give it on a finer level");
  }
  // Blending reads the layers' samples, of which a lossy store has too few.
  if (dataset.layered() && dataset.mesh.lossy > 0) {
    throw Error(Fault::kBadRequest,
                "a lossy dataset cannot hold sources of different resolutions; import them into a "
                "dataset without --lossy, or each into its own");
  }
  // Leaves of two levels would keep different rims on a shared border, and joining them adds error.
  if (dataset.layered() && dataset.mesh.kept_prominence.value_or(0) > 0) {
    throw Error(Fault::kBadRequest,
                "--keep-topography above 0 needs sources of one resolution; import them into a "
                "dataset without --keep-topography, or each into its own");
  }
  ++dataset.revision;
  ServedTiles served(transaction, dataset);
  const Rebuilt rebuilt = dataset.layered()
                              ? add_to_layers(transaction, dataset, old_extent, sources, options)
                              : add_source(served, dataset, old_extent, sources.front(), options);
  const Step whole_metres = std::max(Step::from_metres({1}), sources.front().precision);
  dataset.precision = std::min({dataset.precision, rebuilt.finest_step, whole_metres});
  summarise(transaction, dataset);
  transaction.put(dataset, options.edit_id);
  return {std::move(dataset), rebuilt.tiles_changed};
}

}  // namespace terrace::inline ingestion
