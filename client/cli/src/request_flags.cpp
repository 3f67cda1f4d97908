#include "request_flags.hpp"

#include "terrace/command/terminal.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/field/field.hpp"
#include "terrace/files/pending_file.hpp"
#include "terrace/geodesy/place_resolution.hpp"
#include "terrace/sdk/storage.hpp"
#include "terrace/tracks/track_file.hpp"
#include "terrace/writers/output_formats.hpp"

namespace terrace::inline client_cli {
namespace {

void make_exclusive(std::vector<Option> options) {
  for (std::size_t i = 0; i < options.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) options[i].excludes(options[j]);
  }
}

}  // namespace

std::vector<Option> RegionFlags::add_to(Command& command) {
  Option along = command.option("--along", "TRACK",
                                "Only around a line: GPX, KML, KMZ, GeoJSON or CSV", into(track));
  Option distance =
      command.option("--within", "METRES", "How far from that line", into(within, parse_tolerance));
  along.needs(distance);
  distance.needs(along);
  Option around = command.option("--around", "PLACE", kPlaceHelp, into(centre));
  Option reach =
      command.option("--radius", "M", "How far from that place", into(radius, parse_radius));
  around.needs(reach);
  reach.needs(around);
  places.add_to(command);
  std::vector<Option> options{
      along, around,
      command.option("--bbox", "W,S,E,N", "A box in degrees", into(box, parse_degree_box)),
      command.option("--window", "COL,ROW,WIDTH,HEIGHT", "A box in samples, from the top left",
                     into(box, parse_sample_box))};
  make_exclusive(options);
  return options;
}

Place RegionFlags::place(const std::string& url, const ClientOptions& options) const {
  if (centre) {
    const Location location = places.locate(*centre);
    if (const auto* degrees = std::get_if<LonLat>(&location)) return Corridor{{{*degrees}}, radius};
    return place_around(Client(url, options).info(), location, radius);
  }
  if (track.empty()) return box;
  const TrackFile file = read_track_file(track, print_note);
  if (file.has_polygon)
    print_note(
        in_quotes(track.string()) +
        " has a polygon, and --along follows only its rim; for the ground inside it, use --clip");
  return Corridor{file.course(), within};
}

void RequestFlags::add_shared_to(Command& command) {
  client.resolve_place = resolve_place;
  add_source_argument(command, url);
  command.option("--track", "FILE", "Lines and waypoints to draw on a map", into(marks));
  command.flag("--json", "Print one line of JSON for each result", json);
  add_threads_flag(command, threads);
  client.executor = [this](std::size_t count, const auto& work) {
    on_threads(threads)(count, work);
  };
  add_client_flags(command, client);
  add_revision_flag(command, client);
}

void RequestFlags::add_to(Command& command) {
  command.option("-o,--output", "FILE", "The file to write: " + list_extensions("."),
                 [this](const std::string& path) {
                   format_of(path);
                   output = path;
                 });
  region.add_to(command);
  command.option("--clip", "FILE",
                 "Only within these polygons: GeoJSON, KML, KMZ, CSV, GeoPackage or Shapefile",
                 into(clip));
  for (const ShapingOption& option : shaping_options()) {
    const auto parse = [this, option](const std::string& text) { option.parse(text, shaping); };
    if (option.value != nullptr) {
      command.option(std::string("--") + option.name, option.value, option.help, parse);
    } else {
      command.flag(std::string("--") + option.name, option.help, [parse] { parse(""); });
    }
  }
  make_exclusive(
      {command.option(
           "--max-error", "M", "The vertical error allowed at any sample, in metres",
           into(quality, [](const std::string& text) { return MaxError{parse_tolerance(text)}; })),
       command.option("--max-bytes", "N", "The best terrain that N received bytes can buy",
                      into(quality,
                           [](const std::string& text) {
                             return MaxBytes{
                                 static_cast<std::uint64_t>(parse_whole(text, 1, INT64_MAX))};
                           })),
       command.option("--quality", "auto", "A bit rate that suits the terrain's roughness",
                      into(quality, [](const std::string& text) {
                        parse_choice(text, {"auto"});
                        return AutoQuality{};
                      }))});
  command.option("--via", "mesh|grid|sketch",
                 "The stream (default: mesh for meshes, sketch for curves, else grid)",
                 into(via, [](const std::string& text) {
                   return static_cast<Via>(parse_choice(text, {"mesh", "grid", "sketch"}));
                 }));
  command.option("--level", "L",
                 "Take every 2^L-th sample; an inset's level is negative (default: the finest that "
                 "suits the region)",
                 into(level, whole_within(-limits::kMaxLevel, limits::kMaxLevel)));
  command.flag("--direct", "Skip a raster's coarse stages, for the fewest bytes", direct);
  add_shared_to(command);
}

Request RequestFlags::fetched(Client& source, const Request& asked) const {
  const DatasetInfo dataset =
      shaping.resolution || shaping.heightmap ? source.info() : DatasetInfo();
  return request_for(shaping, format_of(output.empty() ? ".tif" : output), asked, &dataset);
}

void RequestFlags::add_credit(Client& source) {
  if (shaping.map) shaping.credit = source.info().attribution;
}

void RequestFlags::prepare_output(bool verdicts) {
  if (!clip.empty()) shaping.clip = read_outlines(clip);
  if (output.empty()) return;
  try {
    settle_shaping(shaping, format_of(output), verdicts);
  } catch (const Error& error) {
    throw UsageError(error.what());
  }
  if (!marks.empty() && !shaping.map)
    throw UsageError("only a map shows a track; add --map, or use --along for the ground near it");
  if (!marks.empty()) {
    shaping.marks = read_track_file(marks, print_note);
  } else if (shaping.map && !region.track.empty()) {
    shaping.marks = read_track_file(region.track);
  }
  check_writable(output);
}

Request RequestFlags::request() {
  prepare_output();
  if (!shaping.plain() && via.value_or(Via::kGrid) != Via::kGrid)
    throw UsageError("that output is made from the grid stream; leave out --via");
  if (!quality && !is_pack(url))
    throw UsageError("no quality is given; add --max-error M, --max-bytes N or --quality auto");
  const bool mesh = !output.empty() && format_of(output).is_mesh();
  if (mesh && via == Via::kGrid && shaping.plain()) {
    throw UsageError("the grid stream has no triangles; leave out --via, or write a raster");
  }
  const bool curves = !output.empty() && format_of(output).is_curves() && shaping.plain();
  if (curves && via && via != Via::kSketch) {
    throw UsageError("only the sketch stream has curves; leave out --via, or write a raster");
  }
  return {region.place(url, client), quality.value_or(AutoQuality{}),
          via.value_or(curves ? Via::kSketch
                       : mesh ? Via::kMesh
                              : Via::kGrid),
          level, direct};
}

}  // namespace terrace::inline client_cli
