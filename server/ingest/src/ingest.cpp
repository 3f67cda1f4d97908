#include "terrace/ingest/ingest.hpp"

#include <cmath>
#include <map>
#include <random>

#include "globe.hpp"
#include "globe_gaps.hpp"
#include "layer_extent.hpp"
#include "laying.hpp"
#include "revising.hpp"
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
  dataset.finest_level = std::min(dataset.finest_level, source.level);
  dataset.coarsest_level = std::max(dataset.coarsest_level, source.level);
  bool fits = within_reach(around(source.coverage)) &&
              dataset.coarsest_level - dataset.finest_level <= limits::kMaxLevel;
  if (fits) {
    const std::optional<Globe> globe = globe_on(dataset, source.level);
    const Window own = around(globe ? globe->folded(source.coverage) : source.coverage);
    Window added =
        source.level < 0 ? coarsened_around(own, -source.level) : refined(own, source.level);
    if (dataset.global_grid) {
      // The global grid ends with a repeat of its first column.
      if (globe && own.x1 == globe->turn) added.x1 = globe_on(dataset, 0).value().turn + 1;
    } else if (globe_on(dataset, 0)) {
      added = {dataset.extent.x0, added.y0, dataset.extent.x1, added.y1};
    }
    dataset.extent = dataset.extent.joined(added);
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

void check_layering(const DatasetInfo& dataset, std::span<const SampleSource> sources) {
  if (dataset.coarsest_level > top_level_of(dataset.extent) ||
      (!dataset.layered() && sources.empty())) {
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
}

// Each source at every copy of its places, if the dataset is a globe.
std::vector<SampleSource> on_the_globe(std::span<const SampleSource> sources,
                                       const DatasetInfo& dataset, const DatasetInfo& before) {
  std::map<int, SourceLayer> layers{{0, {0, before.extent}}};
  for (const SourceLayer& layer : before.layers) layers[layer.level] = layer;
  std::vector<SampleSource> placed(sources.begin(), sources.end());
  for (SampleSource& source : placed) {
    const std::optional<Globe> globe = globe_on(dataset, source.level);
    if (!globe) continue;
    SourceLayer& layer = layers.try_emplace(source.level, source.level).first->second;
    // The source that gives a globe its own grid is the survey that the bound is against.
    const bool as_surveyed = source.level == 0 && !globe_on(before, 0) &&
                             around(source.coverage).width() >= globe->turn &&
                             source.coverage.size() == 1;
    if (!as_surveyed) {
      // Only level 0 is served as it is stored. Blending reads the others round the Earth.
      const auto end = source.level == 0 ? dataset.extent.x1 : globe->first + globe->turn;
      source = with_level_poles(wrapped(std::move(source), *globe, end), *globe, parts_of(layer));
    }
    for (const Window& window : source.coverage) add_ground(layer, window);
  }
  return placed;
}

}  // namespace

SampleSource array_source(const Window& window, std::vector<double> metres) {
  const auto heights = std::make_shared<const std::vector<double>>(std::move(metres));
  return {{window}, [window, heights](const Window& part, std::span<double> out, auto /*cells*/) {
            for (auto y = part.y0; y < part.y1; ++y) {
              std::copy_n(&(*heights)[window.offset_of({part.x0, y})], part.width(),
                          &out[part.offset_of({part.x0, y})]);
            }
          }};
}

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

IngestResult revise(Transaction& transaction, DatasetInfo dataset,
                    std::span<const SampleSource> sources,
                    std::vector<CompositeLevel::Change> stale, const IngestOptions& options) {
  const DatasetInfo before = dataset;
  for (const SampleSource& source : sources) grow(dataset, source);
  check_layering(dataset, sources);
  ++dataset.revision;
  Rebuilt rebuilt = lay_sources(transaction, dataset, before,
                                on_the_globe(sources, dataset, before), std::move(stale), options);
  if (!sources.empty()) {
    const Step whole_metres = std::max(Step::from_metres({1}), sources.front().precision);
    dataset.precision = std::min({dataset.precision, rebuilt.finest_step, whole_metres});
  }
  // What was written at the first meridian before the dataset reached round has no copy yet.
  if (!before.extent.empty() && !columns_per_turn(before.geometry, before.extent)) {
    for (const GlobeGap& gap : find_globe_gaps(transaction, dataset)) {
      const DatasetInfo open = dataset;
      rebuilt.tiles_changed += lay_sources(transaction, dataset, open,
                                           on_the_globe({&gap.closure, 1}, open, open), {}, {})
                                   .tiles_changed;
    }
  }
  summarise(transaction, dataset);
  transaction.put(dataset, options.edit_id);
  return {std::move(dataset), rebuilt.tiles_changed};
}

IngestResult ingest(Transaction& transaction, DatasetInfo dataset,
                    std::span<const SampleSource> sources, const IngestOptions& options) {
  return revise(transaction, std::move(dataset), sources, {}, options);
}

}  // namespace terrace::inline ingestion
