#include "commands.hpp"
#include "output.hpp"
#include "place_flags.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/core/round_numbers.hpp"
#include "terrace/field/field.hpp"
#include "terrace/files/pending_file.hpp"

namespace terrace::inline client_cli {
namespace {

struct ViewshedFlags : RequestFlags {
  std::string observer;
  ViewshedRequest asked;
};

VerdictLayer layer_of(FoundViewshed& found, const ViewshedRequest& asked) {
  const SightOptions& sight = asked.sight;
  VerdictLayer layer{std::move(found.viewshed.visible),
                     Quantity::kVisibility,
                     "Whether a point " + length_text(sight.to_mast.value) +
                         " above the ground can be seen from " +
                         length_text(sight.from_mast.value) + " above the observer, within " +
                         length_text(asked.radius.value) + ", for a k-factor of " +
                         rounded_text(sight.k(), 2) + ".",
                     "visible",
                     "hidden",
                     "uncertain",
                     found.viewshed.samples,
                     place_in(found.terrain.dataset().geometry, asked.observer)};
  if (const double error = found.viewshed.ground.error.value; 2 * error > sight.from_mast.value) {
    layer.notes.push_back("the ground at the observer is known only within " + bound_text(error) +
                          ", which leaves little certain from so low a mast; fetch it finer, or "
                          "raise the mast");
  }
  return layer;
}

void run_viewshed(ViewshedFlags& flags) {
  ViewshedRequest& asked = flags.asked;
  asked.observer = flags.region.places.locate(flags.observer);
  flags.prepare_output(true);
  Client client(flags.url, flags.client);
  ProgressBar bar;
  FoundViewshed found = find_viewshed(client, asked, watched_fetch(client, bar));
  bar.erase();
  flags.add_credit(client);
  const Request request{place_around(found.terrain.dataset(), asked.observer, asked.radius),
                        asked.max_error ? Quality(MaxError{*asked.max_error}) : AutoQuality{},
                        Via::kGrid};
  const VerdictLayer layer = layer_of(found, asked);
  print_file(flags, found.terrain,
             make_product(found.terrain, request, flags.shaping,
                          {format_of(flags.output), flags.output, flags.threads}, &layer),
             {client.bytes_received(), client.bytes_sent()});
}

}  // namespace

void define_viewshed(Command& root) {
  const auto flags = std::make_shared<ViewshedFlags>();
  Command command = root.subcommand("viewshed", "Map what can be seen from a place");
  command.examples(
      {"terrace viewshed http://127.0.0.1:8470/hills 1.44,42.59 --radius 20000 --mast 10,2 -o "
       "seen.tif",
       "terrace viewshed camp.terrace 31TCH7201416533 --radius 5000 -o seen.pdf"});
  flags->add_shared_to(command);
  command.argument("PLACE", kPlaceHelp, into(flags->observer));
  command.option("--radius", "M", "How far to look", into(flags->asked.radius, parse_radius))
      .required();
  add_sight_flags(command, flags->asked.sight);
  flags->region.places.add_to(command);
  command
      .option("-o,--output", "FILE",
              "A .tif of 0 hidden, 1 visible, 2 uncertain and 255 unknown; a .png or .kmz overlay; "
              ".gpkg or .geojson polygons; or a .pdf map",
              [flags](const std::string& path) {
                format_of(path);
                flags->output = path;
              })
      .required();
  command.flag("--map", "Draw it on a map, as a .png, .pdf or .kmz", flags->shaping.map);
  command.option(
      "--max-error", "M",
      "Fetch less, and leave more uncertain (default: 0; offline, the best that is held)",
      into(flags->asked.max_error, parse_tolerance));
  command.option("--level", "L", "Take every 2^L-th sample; an inset's level is negative",
                 into(flags->asked.level, whole_within(-limits::kMaxLevel, limits::kMaxLevel)));
  command.action([flags] { run_viewshed(*flags); });
}

}  // namespace terrace::inline client_cli
