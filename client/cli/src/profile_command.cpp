#include <cmath>
#include <iostream>
#include <numeric>

#include "commands.hpp"
#include "heights_text.hpp"
#include "point_heights.hpp"
#include "terrace/cartography/profile_plot.hpp"
#include "terrace/command/terminal.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/files/pending_file.hpp"
#include "terrace/tracks/track_file.hpp"

namespace terrace::inline client_cli {
namespace {

using ProfileWriter = std::string (*)(const PointHeights&);

struct ProfileFlags : PointFlags {
  std::filesystem::path track;
  std::filesystem::path output;
  ProfileWriter writer = nullptr;
  std::optional<Metres> step;
};

std::string plot_of(const PointHeights& heights) {
  std::vector<ProfilePoint> points(heights.points.size());
  std::ranges::transform(heights.points, points.begin(), [](const HeightPoint& point) {
    return ProfilePoint{point.station.distance, point.height, point.line};
  });
  return std::string(as_text(profile_plot(points, heights.max_error)));
}

ProfileWriter writer_for(const std::filesystem::path& output) {
  std::string extension = output.extension();
  for (char& c : extension) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  constexpr std::array<ProfileWriter, 3> kWriters{heights_csv, heights_json, plot_of};
  return kWriters[parse_choice(extension, {".csv", ".json", ".svg"})];
}

Metres parse_step(std::string_view text) {
  const double metres = parse_number(text);
  if (metres > 0 && std::isfinite(metres)) return {metres};
  throw Error(Fault::kBadRequest, in_quotes(text) + " cannot be used; give metres, above 0");
}

// Distances run on from line to line, without the gaps between them.
std::vector<HeightPoint> points_along(const Track& track, std::optional<Metres> given_step,
                                      const DatasetInfo& dataset) {
  std::vector<double> lengths;
  for (const std::vector<LonLat>& line : track)
    lengths.push_back(stations_of(line).back().distance.value);
  const double total = std::reduce(lengths.begin(), lengths.end());
  const MapPoint cell = cell_metres(dataset);
  // The default shows every cell, and some points of a short track, and keeps within the limit.
  const double step = given_step ? given_step->value
                                 : std::max(std::min({cell.x, cell.y, total / 100}),
                                            2 * total / limits::kMaxTrackPoints);
  std::vector<HeightPoint> points;
  double start = 0;
  for (std::size_t line = 0; line < track.size(); start += lengths[line++]) {
    const double count = lengths[line] > 0 ? std::ceil(lengths[line] / step) + 1 : 1;
    if (static_cast<double>(points.size()) + count > limits::kMaxTrackPoints) {
      throw Error(Fault::kTooLarge, "the profile has over " +
                                        std::to_string(limits::kMaxTrackPoints) +
                                        " points; give a larger --step");
    }
    for (Station station : stations_along(track[line], static_cast<std::size_t>(count))) {
      station.distance.value += start;
      points.push_back({station, line});
    }
  }
  return points;
}

void run_profile(const ProfileFlags& flags) {
  const Track track = read_track(flags.track, print_note);
  if (!flags.output.empty()) check_writable(flags.output);
  Client client(flags.url, flags.client);
  PointHeights heights{.along_track = true, .dataset = client.info()};
  heights.points = points_along(track, flags.step, heights.dataset);
  fetch_heights(client, flags, heights);
  if (!flags.output.empty()) replace_file(flags.output, as_bytes(flags.writer(heights)));
  if (flags.json) {
    std::cout << heights_json(heights);
  } else if (flags.output.empty()) {
    std::cout << heights_csv(heights);
  }
}

}  // namespace

void define_profile(Command& root) {
  const auto flags = std::make_shared<ProfileFlags>();
  Command command = root.subcommand("profile", "Print or plot the heights along a track");
  command.examples(
      {"terrace profile http://127.0.0.1:8470/hills walk.gpx -o walk.svg",
       "terrace profile http://127.0.0.1:8470/hills road.geojson --step 25 > road.csv"});
  add_source_argument(command, flags->url);
  command.argument("TRACK", "A GPX, KML, KMZ, GeoJSON or CSV file", into(flags->track));
  command.option("-o,--output", "FILE", "A .csv, a .json, or an .svg plot (default: print CSV)",
                 [flags](const std::string& text) {
                   flags->output = text;
                   flags->writer = writer_for(flags->output);
                 });
  command.option("--step", "M", "The most metres between points (default: about a cell)",
                 into(flags->step, parse_step));
  flags->add_to(command);
  command.action([flags] { run_profile(*flags); });
}

}  // namespace terrace::inline client_cli
