#include <cmath>
#include <iostream>

#include "commands.hpp"
#include "mesh_flags.hpp"
#include "terrace/command/terminal.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/describe/dataset_text.hpp"
#include "terrace/export/point_heights.hpp"
#include "terrace/ingest/ingest.hpp"
#include "terrace/quadtree/tile_summary.hpp"
#include "terrace/rasters/mosaic.hpp"
#include "terrace/source_flags/source_flags.hpp"

namespace terrace::inline server_cli {
namespace {

struct ImportFlags {
  std::string store;
  std::string dataset;
  std::vector<std::filesystem::path> files;
  SourceOptions source;
  std::optional<bool> global_grid;
  MeshFlags mesh;
  Step precision = Step::from_metres(kDefaultPrecision);
  int threads = 1;
  std::optional<std::string> description;
  std::optional<std::string> attribution;
};

std::string parse_description(const std::string& text) {
  if (text.size() <= limits::kMaxDescriptionBytes) return text;
  throw Error(
      Fault::kTooLarge,
      "the text has over " + std::to_string(limits::kMaxDescriptionBytes) + " bytes; shorten it");
}

std::int64_t count_voids(Snapshot& snapshot, const DatasetInfo& dataset) {
  std::int64_t voids = dataset.extent.area();
  for (const TileKey key : tiles_owning(dataset.extent, top_level_of(dataset.extent))) {
    if (const auto part = snapshot.read(dataset, StoredKey::of(key, 0), TilePart::kSummary)) {
      const TileSummary root = TileSummary::from_bytes(part->bytes);
      const int finer = 2 * (root.levels_below - key.level);
      voids -= finer > 0 ? root.valid_samples >> finer : root.valid_samples << -finer;
    }
  }
  // A coarser surround counts whole cells, which can reach past the extent.
  return std::max<std::int64_t>(voids, 0);
}

void warn_of_misfits(Snapshot& store, const DatasetInfo& dataset, const Mosaic& mosaic) {
  DerivedCache cache("", 0);
  TileSource source(store, cache, dataset);
  const auto ground = [&](std::span<const SamplePos> samples) {
    std::vector<GridPoint> points;
    for (const auto [x, y] : samples) {
      points.push_back({std::ldexp(static_cast<double>(x), mosaic.level()),
                        std::ldexp(static_cast<double>(y), mosaic.level())});
    }
    std::vector<double> metres;
    for (const PointHeight height :
         heights_at(source, std::span<const GridPoint>(points), Interpolation::kBilinear)) {
      metres.push_back(height.metres);
    }
    return metres;
  };
  print_report({.warnings = mosaic.compare_with(ground)});
}

void run_import(const ImportFlags& flags) {
  const std::stop_token stop = stop_on_signal();
  // Files are opened first, so that a bad one leaves no new store behind.
  std::vector<Mosaic> mosaics;
  const bool global = flags.global_grid.value_or(false);
  if (!store_exists(flags.store))
    mosaics = Mosaic::by_level(flags.files, flags.source, std::nullopt, global);
  const auto store = open_store(flags.store);
  const auto transaction = store->begin();
  const std::optional<DatasetInfo> existing = transaction->find(flags.dataset);
  if (existing && flags.global_grid.value_or(existing->global_grid) != existing->global_grid) {
    throw Error(Fault::kBadRequest,
                "a dataset keeps the grid that it began with; leave out --grid, or import under a "
                "new name");
  }
  if (mosaics.empty() || existing)
    mosaics = Mosaic::by_level(flags.files, flags.source, existing, global);
  DatasetInfo dataset =
      existing ? *existing : new_dataset(flags.dataset, mosaics.front().geometry(), "");
  dataset.vertical_datum = mosaics.front().vertical_datum();
  dataset.global_grid |= global;
  dataset.description = flags.description.value_or(dataset.description);
  dataset.attribution = flags.attribution.value_or(dataset.attribution);
  apply_mesh_flags(flags.mesh, dataset);

  if (existing) {
    for (const Mosaic& mosaic : mosaics) warn_of_misfits(*transaction, *existing, mosaic);
  }

  ProgressBar bar;
  const auto progress = [&](double share) {
    if (stop.stop_requested()) {
      throw Error(Fault::kCancelled, "interrupted, and the store is unchanged; import again");
    }
    bar.show(share, "importing");
  };
  std::vector<SampleSource> sources;
  for (const Mosaic& mosaic : mosaics) {
    for (const MosaicSource& source : mosaic.sources())
      sources.push_back({source.parts, source.read, flags.precision, 0, mosaic.level()});
  }
  dataset = ingest(*transaction, dataset, sources, {.threads = flags.threads, .progress = progress})
                .dataset;
  const std::int64_t voids = count_voids(*transaction, dataset);
  transaction->commit();
  bar.erase();
  for (const Mosaic& mosaic : mosaics) print_report(mosaic.report());
  std::cout << dataset_text(dataset) << "voids      " << voids << " of " << dataset.extent.area()
            << " samples\n";
}

}  // namespace

void define_import(Command& root) {
  const auto flags = std::make_shared<ImportFlags>();
  Command command = root.subcommand("import", "Create a dataset from rasters, or add to one");
  command.examples(
      {"terrace-server import terrain.db alps N46E007.hgt N46E008.hgt",
       "terrace-server import terrain.db site survey.asc --crs EPSG:2263 --z-unit us-ft"});
  add_store_argument(command, flags->store);
  command.argument("DATASET", "The dataset's name", into(flags->dataset, parse_dataset_name));
  command.arguments("FILE", "Rasters, archives or folders; the finest wins, then the latest",
                    [flags](const std::string& file) { flags->files.emplace_back(file); });
  add_source_flags(command, flags->source, flags->precision);
  command.option("--description", "TEXT", "What the catalogue says of the dataset",
                 into(flags->description, parse_description));
  command.option("--attribution", "TEXT", "The credit that maps show",
                 into(flags->attribution, parse_description));
  command.option("--grid", "native|global",
                 "A new dataset's grid: its source's own (default), or the whole Earth's",
                 into(flags->global_grid, [](const std::string& text) {
                   return parse_choice(text, {"native", "global"}) == 1;
                 }));
  add_mesh_flags(command, flags->mesh);
  add_threads_flag(command, flags->threads);
  command.action([flags] { run_import(*flags); });
}

}  // namespace terrace::inline server_cli
