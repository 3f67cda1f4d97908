#include "terrace/ingest/ingest.hpp"

#include <random>

#include "base_level.hpp"
#include "pyramid.hpp"
#include "terrace/core/error.hpp"

namespace terrace {
namespace {

// Level 0 is three quarters of a pyramid.
constexpr double kBaseShare = 0.75;

Window grown_extent(Window extent, const std::vector<Window>& coverage) {
  for (const Window& window : coverage) extent = extent.joined(window);
  if (!within_reach(extent)) {
    throw Error(Fault::kTooLarge, "the data lies over " + std::to_string(limits::kMaxCoordinate) +
                                      " samples from the dataset's origin; check its CRS, or "
                                      "import it as a dataset of its own");
  }
  return extent;
}

void summarise(Snapshot& store, DatasetInfo& dataset) {
  dataset.lowest = limits::kMaxHeight;
  dataset.highest = -limits::kMaxHeight;
  dataset.loss = 0;
  for (const TileKey key : tiles_owning(dataset.extent, top_level_of(dataset.extent))) {
    const auto stored = store.read(dataset, key, TilePart::kSummary);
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

IngestResult ingest(Transaction& transaction, DatasetInfo dataset, const SampleSource& source,
                    const IngestOptions& options) {
  const Window old_extent = dataset.extent;
  dataset.extent = grown_extent(old_extent, source.coverage);
  ++dataset.revision;

  std::set<TileKey> dirty;
  for (const Window& window : source.coverage) {
    for (const TileKey key : tiles_touching(window, 0)) {
      if (!key.owned().clipped(dataset.extent).empty()) dirty.insert(key);
    }
  }

  Shelf quadrants;
  BaseLevel base(transaction, dataset, source);
  PyramidLevel pyramid(transaction, dataset, quadrants);
  std::size_t tiles_changed = 0;
  double left = 1;
  for (int level = 0; level <= top_level_of(dataset.extent); ++level, left *= 1 - kBaseShare) {
    // A dataset that has grown needs new levels above all of its old roots.
    if (level > top_level_of(old_extent)) {
      for (const TileKey key : tiles_owning(old_extent, level)) dirty.insert(key);
    }
    LevelRecipe& recipe = level == 0 ? static_cast<LevelRecipe&>(base) : pyramid;
    LevelBuilder builder(transaction, dataset, recipe, quadrants, options.threads);
    builder.build(dirty, [&](std::size_t done) {
      const double share = static_cast<double>(done) / static_cast<double>(dirty.size());
      if (options.progress) options.progress(1 - left + left * kBaseShare * share);
    });
    if (!base.found_a_height()) {
      throw Error(Fault::kBadRequest,
                  "every sample is void; check the file, and its --nodata and --band");
    }
    const Step step =
        std::max(source.precision, std::min(builder.finest_step(), Step::from_metres({1})));
    if (level == 0) dataset.precision = std::min(dataset.precision, step);
    tiles_changed += builder.changed().size();
    dirty = parents_to_rebuild(transaction, dataset, builder.changed());
  }
  summarise(transaction, dataset);
  transaction.put(dataset, options.edit_id);
  return {std::move(dataset), tiles_changed};
}

}  // namespace terrace
