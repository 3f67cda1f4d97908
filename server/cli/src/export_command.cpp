#include <iostream>

#include "commands.hpp"
#include "interruptible_progress.hpp"
#include "store_opening.hpp"
#include "terrace/command/terminal.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/export/static_export.hpp"
#include "terrace/files/spelling.hpp"
#include "terrace/ingest/history.hpp"

namespace terrace::inline server_cli {
namespace {

struct ExportFormat {
  std::string_view name;
  std::string_view extension;  // none for a folder
  Exporter write;
  bool has_zooms = false;
};

constexpr auto kExportFormats = std::to_array<ExportFormat>({
    {"cog", ".tif", export_cog},
    {"cog", ".tiff", export_cog},
    {"pmtiles", ".pmtiles", export_pmtiles, true},
    {"mbtiles", ".mbtiles", export_mbtiles, true},
    {"cesium", "", export_cesium, true},
    {"dted1", "", export_dted1},
    {"dted2", "", export_dted2},
});

struct ExportFlags {
  std::string store;
  std::string dataset;
  std::filesystem::path target;
  std::string format;
  std::optional<std::uint64_t> revision;
  ExportOptions options;
};

const ExportFormat& export_format(const ExportFlags& flags) {
  for (const ExportFormat& format : kExportFormats) {
    if (flags.format.empty()
            ? format.extension.empty() || format.extension != extension_of(flags.target.native())
            : format.name != flags.format)
      continue;
    if (flags.options.last_zoom && !format.has_zooms)
      throw UsageError("that format has no zooms; leave out --max-zoom");
    if (flags.options.level && format.name != "cog")
      throw UsageError("only a COG has a level; leave out --level");
    return format;
  }
  throw UsageError(
      "no format is given; end the name in .tif, .pmtiles or .mbtiles, or name a folder with "
      "--format cesium, dted1 or dted2");
}

void run_export(ExportFlags flags) {
  const ExportFormat& format = export_format(flags);
  ProgressBar bar;
  flags.options.progress = interruptible_progress(bar, "exporting", "nothing was written");
  const auto store = open_existing_store(flags.store, Opening::kAsItIs);
  const auto snapshot = store->snapshot();
  const DatasetInfo present = snapshot->require(flags.dataset);
  if (present.geometry.local() && format.name != "cog")
    throw Error(Fault::kBadRequest, "the dataset's grid is tied to no place; export it as a .tif");
  const PastRevision opened =
      PastRevisions().open(*snapshot, present, flags.revision.value_or(present.revision),
                           {.threads = flags.options.threads});
  DerivedCache cache("", 0);
  std::optional<TileSource> around;
  if (!present.fallback.empty())
    around.emplace(*snapshot, cache, snapshot->require(present.fallback));
  WebSource source({*opened.tiles, cache, opened.dataset}, around);
  const Exported exported = format.write(source, flags.target, flags.options);
  bar.erase();
  std::cout << printable(flags.target.string()) << ": " << exported.contents << " (revision "
            << opened.dataset.revision << ")\n";
  std::ranges::for_each(exported.caveats, print_note);
}

}  // namespace

void define_export(Command& root) {
  const auto flags = std::make_shared<ExportFlags>();
  Command command = root.subcommand("export", "Write a whole dataset as files that need no server");
  command.examples({"terrace-server export terrain.db alps alps.tif",
                    "terrace-server export terrain.db alps alps.pmtiles",
                    "terrace-server export terrain.db alps DTED --format dted2"});
  add_dataset_arguments(command, flags->store, flags->dataset);
  command.argument("TARGET", "A .tif, .pmtiles or .mbtiles file, or a new folder",
                   into(flags->target));
  command.option("--format", "cesium|dted1|dted2", "What the folder holds", into(flags->format));
  command.option("--max-zoom", "Z",
                 "The last zoom of tiles (default: the finest that suits the data)",
                 into(flags->options.last_zoom, whole_within(0, 30)));
  command.option("--level", "L", "A COG takes every 2^L-th sample (default: the finest source's)",
                 into(flags->options.level, whole_within(-limits::kMaxLevel, limits::kMaxLevel)));
  command.option("--revision", "N", "Export this revision, and not the latest",
                 into(flags->revision, parse_revision));
  add_threads_flag(command, flags->options.threads);
  command.action([flags] { run_export(*flags); });
}

}  // namespace terrace::inline server_cli
