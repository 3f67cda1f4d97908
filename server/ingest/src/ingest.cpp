#include "terrace/ingest/ingest.hpp"

#include <cmath>
#include <random>

#include "dataset_shape.hpp"
#include "globe.hpp"
#include "globe_gaps.hpp"
#include "laying.hpp"
#include "revising.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/levels.hpp"
#include "tile_history.hpp"

namespace terrace::inline ingestion {
namespace {

void check_layering(const DatasetInfo& dataset, std::span<const SampleSource> sources) {
  if (dataset.coarsest_level > top_level_of(dataset.extent) ||
      (!dataset.layered() && sources.empty())) {
    throw Error(Fault::kBadRequest,
                "the source is too coarse for its size; give it on a finer level");
  }
}

// Each source at every copy of its places, if the dataset is a globe. Adds them to its layers.
std::vector<SampleSource> place_sources(std::span<const SampleSource> sources, DatasetInfo& dataset,
                                        const DatasetInfo& before) {
  if (dataset.layers.empty()) dataset.layers = {{0, before.extent}};
  std::vector<SampleSource> placed(sources.begin(), sources.end());
  for (SampleSource& source : placed) {
    const std::optional<Globe> globe = globe_on(dataset, source.level);
    SourceLayer& layer = layer_on(dataset, source.level);
    // The source that gives a globe its own grid is the survey that the bound is against.
    const bool as_surveyed = globe && source.level == 0 && !globe_on(before, 0) &&
                             window_around(source.coverage).width() >= globe->turn &&
                             source.coverage.size() == 1;
    if (globe && !as_surveyed) {
      // Only level 0 is served as it is stored. Blending reads the others round the Earth.
      const auto end = source.level == 0 ? dataset.extent.x1 : globe->first + globe->turn;
      source = with_level_poles(wrapped(std::move(source), *globe, end), *globe, parts_of(layer));
    }
    for (const Window& window : source.coverage) add_ground(layer, window);
  }
  return placed;
}

// Lays sources as part of the dataset's new revision, and adds their records to `laid`.
std::size_t lay_new_sources(Transaction& store, DatasetInfo& dataset,
                            std::span<const SampleSource> sources,
                            std::vector<CompositeLevel::Change> stale, std::uint64_t first_id,
                            std::vector<SourceRecord>& laid, const IngestOptions& options) {
  const DatasetInfo before = dataset;
  for (const SampleSource& source : sources) grow(dataset, source.level, source.coverage);
  check_layering(dataset, sources);
  const std::vector<SampleSource> placed = place_sources(sources, dataset, before);
  const std::size_t first = laid.size();
  for (const SampleSource& source : placed) {
    laid.push_back({{first_id + laid.size(), dataset.revision, source.name, source.level,
                     window_around(source.coverage)},
                    source.coverage});
  }
  std::mutex mutex;
  Write write{placed, std::move(stale), std::ranges::any_of(placed, &SampleSource::makes_voids)};
  write.record = [&](const SampleSource& source, TileKey key, TileStep step, Ticks loss) {
    SourceRecord& record = laid[first + (&source - placed.data())];
    step.source = record.info.id;
    append_step(store, dataset, StoredKey::of(key, source.level), step);
    const std::lock_guard lock(mutex);
    record.loss = std::max(record.loss, loss);
  };
  const Rebuilt rebuilt = lay_sources(store, dataset, before, write, options);
  for (std::size_t i = 0; i < placed.size(); ++i) {
    const Step whole_metres = std::max(Step::from_metres({1}), placed[i].precision);
    laid[first + i].precision = std::min(rebuilt.finest_step, whole_metres);
    dataset.precision = std::min(dataset.precision, laid[first + i].precision);
  }
  return rebuilt.tiles_changed;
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
  const bool was_open =
      !dataset.extent.empty() && !columns_per_turn(dataset.geometry, dataset.extent);
  const DatasetInfo before = dataset;
  const std::uint64_t first_id = begin_revision(transaction, dataset);
  std::vector<SourceRecord> laid;
  std::size_t changed =
      lay_new_sources(transaction, dataset, sources, std::move(stale), first_id, laid, options);
  // What was written at the first meridian before the dataset reached round has no copy yet.
  if (was_open) {
    for (const GlobeGap& gap : find_globe_gaps(transaction, dataset))
      changed += lay_new_sources(transaction, dataset, {&gap.closure, 1}, {}, first_id, laid, {});
  }
  summarise(transaction, dataset);
  for (const SourceRecord& source : laid) put_source(transaction, dataset, source);
  end_revision(transaction, before, dataset, options, laid, {});
  return {std::move(dataset), changed};
}

IngestResult ingest(Transaction& transaction, DatasetInfo dataset,
                    std::span<const SampleSource> sources, const IngestOptions& options) {
  return revise(transaction, std::move(dataset), sources, {}, options);
}

}  // namespace terrace::inline ingestion
