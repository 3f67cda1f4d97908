#include <cmath>

#include "commands.hpp"
#include "output.hpp"
#include "place_flags.hpp"
#include "terrace/cartography/sight_plot.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/core/round_numbers.hpp"
#include "terrace/describe/caveats.hpp"
#include "terrace/field/field.hpp"
#include "terrace/files/pending_file.hpp"
#include "terrace/files/spelling.hpp"
#include "terrace/places/coordinates.hpp"

namespace terrace::inline client_cli {
namespace {

struct SightFlags {
  std::string url;
  ClientOptions client = with_projections();
  PlaceFlags places;
  std::array<std::string, 2> ends;
  SightOptions sight;
  Metres finest;
  std::filesystem::path output;
  bool json = false;
};

// To a tenth of a millimetre, and the error grows by what that moves the clearance.
void add_clearance(Json& line, const std::string& prefix, const std::optional<Clearance>& least) {
  const auto field = [&](const std::string& name, double metres) {
    line[prefix + name] = least ? Json(metres) : Json();
  };
  const Clearance found = least.value_or(Clearance());
  const double ticks = found.height.value.value * kTicksPerMetre;
  const double error = found.height.error.value * kTicksPerMetre;
  field("clearance_m", to_metres(std::round(ticks) + 0.0).value);
  field("clearance_error_m", error > 0 ? to_metres(std::ceil(error + 0.5)).value : 0);
  field("clearance_at_m", std::round(found.distance.value * 100) / 100);
}

std::vector<std::string> sight_notes(const SightFlags& flags, const SightLine& line,
                                     const Client& client) {
  std::vector<std::string> notes;
  if (const auto caveat = revision_caveat(line.revisions, line.latest_revision))
    notes.push_back(*caveat);
  const std::string more = client.reads_pack() ? "add it with 'terrace pack'" : "ask again online";
  if (line.not_held > Metres())
    notes.push_back(length_text(line.not_held.value) + " of the line is not held; " + more);
  if (line.ray.sight == Sight::kTooCloseToCall) {
    notes.push_back("it is too close to call at this error; " +
                    (!client.reaches_server() ? "finer ground may settle it, so " + more
                     : flags.finest > Metres()
                         ? "leave out --max-error to fetch finer ground"
                         : "the dataset has no finer heights, so try a taller mast"));
  }
  return notes;
}

void run_sight(const SightFlags& flags) {
  const std::array ends{flags.places.locate(flags.ends[0]), flags.places.locate(flags.ends[1])};
  if (!flags.output.empty()) check_writable(flags.output);
  Client client(flags.url, flags.client);
  const SightLine line =
      find_sight_line(client, ends[0], ends[1], flags.sight, flags.finest, {stop_on_signal()});
  if (!flags.output.empty()) {
    const auto name = [&](int end) {
      const auto* degrees = std::get_if<LonLat>(&ends[end]);
      return degrees != nullptr ? mgrs_text(*degrees) : printable(flags.ends[end]);
    };
    replace_file(flags.output, sight_plot(line, flags.sight, {name(0), name(1)},
                                          extension_of(flags.output.native()) == ".svg"));
  }
  constexpr std::array kVerdicts{"visible", "hidden", "uncertain", "unknown"};
  Json json{{"verdict", kVerdicts[static_cast<int>(line.ray.sight)]}};
  add_clearance(json, "", line.ray.least);
  if (line.fresnel) {
    constexpr std::array kZones{"clear", "obstructed", "uncertain", "unknown"};
    json["fresnel"] = kZones[static_cast<int>(line.fresnel->sight)];
    add_clearance(json, "fresnel_", line.fresnel->least);
  }
  json.update({{"distance_m", std::round(line.length.value * 100) / 100},
               {"bearing", std::round(line.bearing * 1000) / 1000},
               {"k_factor", flags.sight.k()},
               {"bytes", client.bytes_received()},
               {"bytes_sent", client.bytes_sent()},
               {"revision", line.revisions.front()}});
  std::string text;
  for (const std::string& sentence : sight_sentences(line, flags.sight)) text += sentence + "\n";
  print_result(flags.json, json,
               text + length_text(line.length.value) + " on a true bearing of " +
                   rounded_text(line.bearing, 1) + " degrees, " +
                   origin_text(flags.url, {client.bytes_received(), client.bytes_sent()},
                               line.revisions.front()),
               sight_notes(flags, line, client));
}

}  // namespace

void define_sight(Command& root) {
  const auto flags = std::make_shared<SightFlags>();
  Command command = root.subcommand("sight", "Say whether two places can see each other");
  command.examples(
      {"terrace sight http://127.0.0.1:8470/hills 1.44,42.59 1.66,42.49 --mast 10,2 --mhz 150 -o "
       "link.svg",
       "terrace sight camp.terrace 31TCH7201416533 'N42 29.4 E1 39.6' --json"});
  add_source_argument(command, flags->url);
  command.argument("FROM", kPlaceHelp, into(flags->ends[0]));
  command.argument("TO", "The other place", into(flags->ends[1]));
  add_sight_flags(command, flags->sight);
  flags->places.add_to(command);
  command.option("--max-error", "M", "Fetch nothing finer than this, even if in doubt (default: 0)",
                 into(flags->finest, parse_tolerance));
  command.option("-o,--output", "FILE", "A plot, as .svg or .png",
                 [flags](const std::string& path) {
                   parse_choice(extension_of(path), {".svg", ".png"});
                   flags->output = path;
                 });
  command.flag("--json", "Print one line of JSON", flags->json);
  add_client_flags(command, flags->client);
  add_revision_flag(command, flags->client);
  command.action([flags] { run_sight(*flags); });
}

}  // namespace terrace::inline client_cli
