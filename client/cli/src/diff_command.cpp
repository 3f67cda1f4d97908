#include <cmath>
#include <iostream>

#include "commands.hpp"
#include "ground_change.hpp"
#include "request_flags.hpp"
#include "terrace/command/terminal.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/files/pending_file.hpp"
#include "terrace/geodesy/place_resolution.hpp"
#include "terrace/sdk/client.hpp"
#include "terrace/terrain/sample_set.hpp"
#include "terrace/tracks/track_file.hpp"
#include "terrace/writers/change_picture.hpp"
#include "terrace/writers/raster_file.hpp"

namespace terrace::inline client_cli {
namespace {

struct DiffFlags {
  std::string url;
  ClientOptions client;
  std::uint64_t from = 0;
  std::optional<std::uint64_t> to;
  RegionFlags region;
  std::filesystem::path clip;
  std::optional<int> level;
  Metres max_error;
  std::filesystem::path output;
  bool json = false;
};

Client client_at(const DiffFlags& flags, std::optional<std::uint64_t> revision) {
  ClientOptions options = flags.client;
  options.revision = revision;
  return Client(flags.url, options);
}

// Around all that changed between two revisions, with the ground that blending moves.
Window changed_window(const DiffFlags& flags, const DatasetInfo& a, const DatasetInfo& b) {
  const auto [first, last] = std::minmax(a.revision, b.revision);
  Window window;
  for (const Revision& revision : client_at(flags, last).log(last - first))
    window = window.joined(revision.footprint);
  if (window.empty()) return a.extent;
  constexpr std::int64_t kBlendedCells = 4;
  return widened(window, a.layered() || b.layered()
                             ? kBlendedCells << std::max(a.coarsest_level, b.coarsest_level)
                             : 0);
}

// That of the finest source in a window of level 0.
int finest_level_in(const Window& window, const DatasetInfo& dataset) {
  int finest = 0;
  for (const SourceLayer& layer : dataset.layers) {
    for (const Window& part : parts_of(layer)) {
      if (!samples_around(part, layer.level, 0).clipped(window).empty())
        finest = std::min(finest, layer.level);
    }
  }
  return finest;
}

Terrain fetch_window(Client& client, const DatasetInfo& dataset, const Window& window, int level,
                     Metres max_error) {
  const Window part = window.clipped(dataset.extent);
  if (part.empty()) {
    throw Error(Fault::kBadRequest, "revision " + std::to_string(dataset.revision) +
                                        " has no ground there; choose a region that both have");
  }
  const SampleBox box{part.x0 - dataset.extent.x0, part.y0 - dataset.extent.y0, part.width(),
                      part.height()};
  return client.fetch({box, MaxError{max_error}, Via::kGrid,
                       std::clamp(level, dataset.finest_level, dataset.coarsest_level), true},
                      {stop_on_signal()});
}

void print_change(const GroundChange& change, const DatasetInfo& a, const DatasetInfo& b,
                  bool json) {
  const auto tidy = [](double value) { return std::round(value * 1000) / 1000; };
  if (json) {
    std::cout << to_line({{"from", a.revision},
                          {"to", b.revision},
                          {"cut_m3", tidy(change.cut)},
                          {"fill_m3", tidy(change.fill)},
                          {"uncertainty_m3", tidy(change.uncertainty)},
                          {"area_m2", tidy(change.compared)},
                          {"uncompared_m2", tidy(change.in_one_only)},
                          {"max_error", change.max_error.value}})
              << '\n';
    return;
  }
  std::cout << "revisions  " << a.revision << " to " << b.revision << "\ncut        "
            << decimal(tidy(change.cut)) << " m3\nfill       " << decimal(tidy(change.fill))
            << " m3\neach within " << decimal(tidy(change.uncertainty)) << " m3, over "
            << decimal(tidy(change.compared)) << " m2\n";
  if (change.in_one_only > 0)
    print_note(decimal(tidy(change.in_one_only)) +
               " m2 have ground in only one revision, and are left out");
}

void run_diff(const DiffFlags& flags) {
  if (!flags.output.empty()) check_writable(flags.output);
  Client earlier = client_at(flags, flags.from);
  const DatasetInfo a = earlier.info();
  Client later = client_at(flags, flags.to ? flags.to : client_at(flags, {}).info().revision);
  const DatasetInfo b = later.info();
  const auto outlines =
      flags.clip.empty() ? std::nullopt : std::optional(read_outlines(flags.clip));
  Window window =
      outlines ? widened(GridOutlines(*outlines, b.geometry, b.extent).bounds(), 1) : Window();
  const Place place = flags.region.place(flags.url, flags.client);
  if (!std::holds_alternative<WholeDataset>(place)) {
    const Region region = resolve_place(place, b);
    if (!region.runs.empty())
      print_note("this compares the whole box around that; for an outline, use --clip");
    if (!region.wrapped.empty())
      throw Error(Fault::kBadRequest,
                  "the box crosses the first meridian; compare each side alone");
    window = !outlines ? region.window : window.clipped(region.window);
  } else if (!outlines) {
    window = changed_window(flags, a, b);
  }
  window = window.clipped(a.extent.joined(b.extent));
  const int level =
      flags.level.value_or(std::min(finest_level_in(window, a), finest_level_in(window, b)));
  const Window samples = refined(window, -level);
  if (samples.area() > limits::kMaxComparedSamples) {
    throw Error(Fault::kTooLarge, "that compares over " +
                                      std::to_string(limits::kMaxComparedSamples) +
                                      " samples; give a smaller region, or a higher --level");
  }
  const GridGeometry grid = grid_of_level(b.geometry, level);
  const auto polygons =
      outlines ? std::optional(GridOutlines(*outlines, grid, samples)) : std::nullopt;
  const Metres each{flags.max_error.value / 2};
  const Terrain to = fetch_window(later, b, window, level, each);
  const GroundChange change =
      compare_ground(fetch_window(earlier, a, window, level, each), to, grid, samples, polygons);
  if (!flags.output.empty() && format_of(flags.output).extension == "png") {
    const Metres full = write_change_picture(flags.output, change.rise);
    print_note("red is cut and blue is fill, at their deepest from " + decimal(full.value) + " m");
  } else if (!flags.output.empty()) {
    write_raster(flags.output, change.rise,
                 {std::min(a.precision, b.precision), "", change.max_error});
  }
  print_change(change, a, b, flags.json);
}

}  // namespace

void define_diff(Command& root) {
  const auto flags = std::make_shared<DiffFlags>();
  Command command = root.subcommand("diff", "Measure the cut and fill between two revisions");
  command.examples(
      {"terrace diff http://127.0.0.1:8470/site --from 3 --clip pit.geojson -o pit.png"});
  add_url_argument(command, flags->url);
  command.option("--from", "N", "The first revision", into(flags->from, parse_revision)).required();
  command.option("--to", "N", "The second (default: the latest)", into(flags->to, parse_revision));
  flags->region.add_to(command);
  command.option("--clip", "FILE", "Only within these polygons", into(flags->clip));
  command.option("--level", "L",
                 "With insets, whose samples to compare (default: the finest there)",
                 into(flags->level, whole_within(-limits::kMaxLevel, 0)));
  command.option("--max-error", "M", "Fetch less, for differences within this (default: 0)",
                 into(flags->max_error, parse_tolerance));
  command.option(
      "-o,--output", "FILE", "The difference as a .tif or .asc, or as a .png picture",
      [flags](const std::string& path) {
        if (!format_of(path).has<RasterWriter>())
          throw UsageError("a difference is a raster; end its name in .tif, .asc or .png");
        flags->output = path;
      });
  command.flag("--json", "Print one line of JSON", flags->json);
  add_client_flags(command, flags->client);
  command.action([flags] { run_diff(*flags); });
}

}  // namespace terrace::inline client_cli
