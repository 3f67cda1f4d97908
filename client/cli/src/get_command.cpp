#include <cmath>
#include <iostream>

#include "output.hpp"
#include "terrace/command/terminal.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/sdk/client.hpp"

namespace terrace::inline client_cli {
namespace {

struct GetFlags : RequestFlags {
  bool dry_run = false;
  std::optional<std::chrono::milliseconds> max_time;
};

std::chrono::milliseconds parse_time_limit(const std::string& text) {
  constexpr double kMostSeconds = 1e6;
  const double seconds = parse_number(text);
  if (std::isnan(seconds) || seconds <= 0 || seconds > kMostSeconds) {
    throw Error(Fault::kBadRequest,
                in_quotes(text) + " is no time limit; give seconds above 0, up to a million");
  }
  return std::chrono::ceil<std::chrono::milliseconds>(std::chrono::duration<double>(seconds));
}

void run_get(GetFlags& flags) {
  if (flags.output.empty() && !flags.dry_run) throw UsageError("no output is given; add -o FILE");
  const Request request = flags.request();
  Client client(flags.url, flags.client);
  if (flags.dry_run) {
    print_estimate(client.estimate(flags.fetched(client, request)), flags.json);
    return;
  }
  flags.add_credit(client);
  ProgressBar bar;
  FetchOptions options = watched_fetch(client, bar);
  options.max_time = flags.max_time;
  const auto fetch = [&](const Request& asked, bool drawn_here) {
    const Terrain terrain = client.fetch(asked, options);
    bar.erase();
    write_output(flags, request, terrain, {client.bytes_received(), client.bytes_sent()},
                 drawn_here);
  };
  try {
    fetch(flags.fetched(client, request), false);
  } catch (const Error& error) {
    const bool not_held =
        error.reason() == Reason::kRegionNotCached || error.reason() == Reason::kRegionNotPacked;
    if (request.via != Via::kSketch || !not_held) throw;
    fetch({request.place, AutoQuality{}, Via::kGrid, request.level}, true);
  }
}

}  // namespace

void define_get(Command& root) {
  const auto flags = std::make_shared<GetFlags>();
  Command command =
      root.subcommand("get", "Fetch a region as a raster, a mesh, a picture or curves");
  command.examples(
      {"terrace get http://127.0.0.1:8470/world --bbox 5,43,17,49 --max-error 20 -o alps.tif",
       "terrace get camp.terrace -o camp.glb",
       "terrace get http://127.0.0.1:8470/world --max-bytes 20000 -o world.png",
       "terrace get http://127.0.0.1:8470/hills --via sketch --max-bytes 4000 -o map.png",
       "terrace get http://127.0.0.1:8470/hills --along walk.gpx --within 500 -o walk.glb",
       "terrace get camp.terrace --crs EPSG:25831 --contours 20 -o camp.dxf"});
  flags->add_to(command);
  command.option("--max-time", "SECONDS",
                 "Stop after this long, and write the best that has arrived",
                 into(flags->max_time, parse_time_limit));
  command.flag("--dry-run", "Print the size and the error, and fetch nothing", flags->dry_run);
  command.action([flags] { run_get(*flags); });
}

}  // namespace terrace::inline client_cli
