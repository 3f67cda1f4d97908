#include <iostream>

#include "commands.hpp"
#include "import_probing.hpp"
#include "mesh_flags.hpp"
#include "packed_ground.hpp"
#include "terrace/command/terminal.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/describe/dataset_text.hpp"
#include "terrace/ingest/ingest.hpp"
#include "terrace/quadtree/tile_summary.hpp"
#include "terrace/rasters/downloads.hpp"
#include "terrace/rasters/mosaic.hpp"
#include "terrace/source_flags/source_flags.hpp"
#include "terrace/store/scratch.hpp"
#include "writing.hpp"

namespace terrace::inline server_cli {
namespace {

struct ImportFlags : WriteFlags {
  std::string store;
  std::string dataset;
  std::vector<std::filesystem::path> files;
  SourceOptions source;
  std::optional<GridChoice> grid;
  std::optional<Metres> cell;
  MeshFlags mesh;
  Step precision = Step::from_metres(kDefaultPrecision);
  bool dry_run = false;
  std::optional<std::string> description;
  std::optional<std::string> attribution;
};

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

// From the argument's own name on, so that the log shows no folder of the server.
std::string source_name(const std::string& path, const std::vector<std::filesystem::path>& given) {
  for (const std::filesystem::path& argument : given) {
    const std::filesystem::path whole = (argument / "").parent_path();
    if (path != whole && !path.starts_with((whole / "").string())) continue;
    return whole.filename().string() + path.substr(whole.string().size());
  }
  return std::filesystem::path(path).filename();
}

void import_pack(const ImportFlags& flags, ProgressBar& bar, const IngestOptions& options) {
  if (flags.files.size() > 1 || flags.dry_run || flags.grid)
    throw UsageError(
        "a pack is imported alone, on its own grid; leave out other files, --grid and --dry-run");
  const PackedGround ground = read_packed_ground(flags.files.front());
  const DatasetInfo& origin = ground.dataset;
  const auto store = open_store(flags.store);
  const auto transaction = begin_long_write(*store, flags.dataset);
  const std::optional<DatasetInfo> existing = transaction->find(flags.dataset);
  DatasetInfo dataset =
      existing.value_or(new_dataset(flags.dataset, origin.geometry, origin.vertical_datum));
  if (dataset.geometry != origin.geometry || dataset.vertical_datum != origin.vertical_datum) {
    throw Error(Fault::kBadRequest,
                "the pack has another grid or vertical datum than the dataset; write it as a .tif "
                "with 'terrace get', and import that");
  }
  if (!existing) dataset.global_grid = origin.global_grid;
  dataset.description = flags.description.value_or(existing.value_or(origin).description);
  dataset.attribution = flags.attribution.value_or(existing.value_or(origin).attribution);
  apply_mesh_flags(flags.mesh, dataset);
  dataset = ingest(*transaction, dataset, ground.sources, options).dataset;
  transaction->commit();
  bar.erase();
  note_if_route(dataset.name);
  std::cout << dataset_text(dataset);
}

// A dataset that exists must already be on that grid.
void check_grid(const ImportFlags& flags, const GridChoice& grid, const DatasetInfo& existing) {
  bool same = !flags.grid || grid.global == existing.global_grid;
  if (!grid.crs.empty()) {
    const GridGeometry asked =
        Mosaic::by_level(flags.files, flags.source, std::nullopt, grid).front().geometry();
    same &= asked.crs == existing.geometry.crs &&
            (!grid.cell || asked.column == existing.geometry.column);
  }
  if (!same)
    throw Error(Fault::kBadRequest,
                "a dataset keeps the grid that it began with; leave out --grid, or import under a "
                "new name");
}

void run_import(ImportFlags flags) {
  GridChoice grid = flags.grid.value_or(GridChoice());
  grid.cell = flags.cell;
  if (grid.cell && grid.crs.empty()) throw UsageError("--cell needs a CRS; add one with --grid");
  ProgressBar bar;
  const IngestOptions options = flags.options(bar, "importing");
  Downloads downloads(options.progress);
  for (std::filesystem::path& file : flags.files) file = downloads.local(file);
  if (std::ranges::any_of(flags.files, names_pack)) {
    import_pack(flags, bar, options);
    return;
  }
  // Files are opened first, so that a bad one leaves no new store behind.
  std::vector<Mosaic> mosaics;
  if (!store_exists(flags.store))
    mosaics = Mosaic::by_level(flags.files, flags.source, std::nullopt, grid);
  const auto store = flags.dry_run && !mosaics.empty() ? nullptr : open_store(flags.store);
  const auto snapshot = flags.dry_run && store ? store->snapshot() : nullptr;
  const std::unique_ptr<Transaction> transaction =
      flags.dry_run ? std::make_unique<Scratch>(snapshot.get(), std::make_shared<ChangedParts>())
                    : begin_long_write(*store, flags.dataset);
  const std::optional<DatasetInfo> existing = transaction->find(flags.dataset);
  if (existing) check_grid(flags, grid, *existing);
  if (mosaics.empty() || existing)
    mosaics = Mosaic::by_level(flags.files, flags.source, existing, grid);
  DatasetInfo dataset =
      existing ? *existing : new_dataset(flags.dataset, mosaics.front().geometry(), "");
  dataset.vertical_datum = mosaics.front().vertical_datum();
  dataset.global_grid |= grid.global;
  dataset.description = flags.description.value_or(dataset.description);
  dataset.attribution = flags.attribution.value_or(dataset.attribution);
  apply_mesh_flags(flags.mesh, dataset);

  if (existing) {
    for (const Mosaic& mosaic : mosaics) warn_of_misfits(*transaction, *existing, mosaic);
  }

  std::vector<SampleSource> sources;
  for (const Mosaic& mosaic : mosaics) {
    for (const MosaicSource& source : mosaic.sources())
      sources.push_back({source.parts, source.read, flags.precision, 0, mosaic.level(),
                         source_name(source.name, flags.files)});
  }
  dataset = ingest(*transaction, dataset, sources, options).dataset;
  const std::int64_t voids = count_voids(*transaction, dataset);
  transaction->commit();
  bar.erase();
  note_if_route(dataset.name);
  for (const Mosaic& mosaic : mosaics) print_report(mosaic.report());
  std::cout << dataset_text(dataset) << "voids      " << voids << " of " << dataset.extent.area()
            << " samples\n";
  if (!flags.dry_run) return;
  std::cout << change_text(snapshot ? *snapshot : *transaction, existing, *transaction, dataset,
                           mosaics)
            << "This was a dry run, and nothing was written.\n";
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
  command.arguments(
      "FILE",
      "Rasters, archives, folders or their URLs, or one pack; the finest wins, then the latest",
      [flags](const std::string& file) { flags->files.emplace_back(file); });
  add_source_flags(command, flags->source, flags->precision);
  add_credit_flags(command, flags->description, flags->attribution);
  command.flag("--dry-run", "Say how the ground would change, and write nothing", flags->dry_run);
  command.option(
      "--grid", "native|global|CRS",
      "A new dataset's grid: its source's own (default), the whole Earth's, or one in a CRS",
      into(flags->grid, [](const std::string& text) {
        return text == "native" || text == "global" ? GridChoice{text == "global"}
                                                    : GridChoice{false, text};
      }));
  command.option("--cell", "M", "The side of that grid's cells (default: the source's)",
                 into(flags->cell, [](const std::string& text) {
                   const Metres side = parse_tolerance(text);
                   if (side.value < 1e-3)
                     throw UsageError(in_quotes(text) + " is too small; give metres from 0.001");
                   return side;
                 }));
  add_mesh_flags(command, flags->mesh);
  flags->add_to(command);
  command.action([flags] { run_import(*flags); });
}

}  // namespace terrace::inline server_cli
