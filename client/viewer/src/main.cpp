#include <charconv>

#include "terrace/core/error.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/flags/client_flags.hpp"
#include "terrace/flags/remedies.hpp"
#include "viewer.hpp"

namespace terrace::inline viewer {
namespace {

constexpr int kLongestSide = 16'384;

auto number_within(double least, double most) {
  return [=](std::string_view text) {
    const double value = parse_number(text);
    if (value >= least && value <= most) return value;
    throw UsageError(in_quotes(text) + " is out of range; give a number from " + decimal(least) +
                     " to " + decimal(most));
  };
}

GivenCamera parse_camera(std::string_view text) {
  const std::vector<double> values = parse_numbers(text, "LON,LAT,HEIGHT,HEADING,PITCH");
  if (std::abs(values[0]) > 360 || std::abs(values[1]) > 90 || std::abs(values[2]) > 1e9 ||
      std::abs(values[4]) > 90) {
    throw UsageError(in_quotes(text) +
                     " is out of range; give degrees, longitude first, a height in metres and a "
                     "pitch from -90 to 90");
  }
  return {{values[0], values[1]}, {values[2]}, values[3], values[4]};
}

glm::ivec2 parse_size(std::string_view text) {
  const auto parts = split(text, 'x');
  if (parts.size() != 2) throw UsageError(in_quotes(text) + " is no size; write it as 1280x800");
  return {parse_whole(parts[0], 1, kLongestSide), parse_whole(parts[1], 1, kLongestSide)};
}

glm::vec3 parse_colour(std::string_view text) {
  if (text.starts_with('#')) text.remove_prefix(1);
  unsigned rgb = 0;
  const char* end = text.data() + text.size();
  if (text.size() != 6 || std::from_chars(&text.front(), end, rgb, 16).ptr != end) {
    throw UsageError(in_quotes(text) + " is no colour; give six hex digits, such as 203040");
  }
  return glm::vec3(rgb >> 16, rgb >> 8 & 255, rgb & 255) / 255.0F;
}

std::filesystem::path parse_png_path(const std::string& text) {
  const std::filesystem::path extension = std::filesystem::path(text).extension();
  if (extension != ".png" && extension != ".PNG") {
    throw UsageError(in_quotes(text) + " is not a PNG file's name; end it with .png");
  }
  return text;
}

void add_view_flags(Command& command, ViewerOptions& options) {
  command.option("--camera", "LON,LAT,HEIGHT,HEADING,PITCH",
                 "Where to start; a pitch of -90 looks straight down (default: the whole dataset)",
                 into(options.camera, parse_camera));
  command.option("--pixel-error", "PX",
                 "The most that any sample is drawn out of place (default: 2)",
                 into(options.view.pixel_error, number_within(kLeastPixelError, kMostPixelError)));
  command.option(
      "--exaggeration", "FACTOR", "Multiplies heights (default: 1)",
      into(options.view.exaggeration, number_within(kLeastExaggeration, kMaxExaggeration)));
  command.option("--size", "WxH", "Of the window or picture, in pixels (default: 1280x800)",
                 into(options.size, parse_size));
  command.option("--background", "RRGGBB", "A plain colour in place of the sky",
                 into(options.background, parse_colour));
  command.option("--memory", "MIB",
                 "For tiles and meshes; past it the terrain coarsens (default: 512)",
                 into(options.scene.memory_bytes, [](std::string_view text) {
                   return static_cast<std::size_t>(parse_whole(text, 1, 1 << 20)) << 20;
                 }));
  command.option("--track", "FILE",
                 "Show the lines and waypoints of a GPX, KML, KMZ, GeoJSON or CSV file",
                 into(options.marks));
  command.option("--max-bytes", "N", "Stop fetching after this many, and go on with what is held",
                 into(options.max_bytes, [](std::string_view text) {
                   return static_cast<std::uint64_t>(parse_whole(text, 1, INT64_MAX));
                 }));
  command.flag("--map", "Look straight down, without perspective", options.map);
  command.flag("--contours", "Draw contour lines", options.look.contours);
  command.flag("--sketch", "Draw the sketch stream's ravines, ridges and summits",
               options.look.sketch);
  command.flag("--wireframe", "Draw the triangles' edges", options.look.wireframe);
  command.flag("--levels", "Colour the terrain by pyramid level", options.look.levels);
  const Option sea =
      command.flag("--sea", "Cover what is below 0 m with water, as on a globe", options.look.sea);
  command.flag("--no-sea", "Show a globe's sea floor", options.no_sea).excludes(sea);
  command.flag("--no-antialias", "Draw faster, with jagged edges", options.no_antialias);
}

void add_run_flags(Command& command, ViewerOptions& options) {
  command.option("--screenshot", "FILE.png", "Wait until the scene has settled, write it and exit",
                 into(options.screenshot, parse_png_path));
  command.flag("--overlay", "Keep the figures in pictures that are written", options.look.overlay);
  const Option fly = command.option("--fly", "TRACK", "Fly along such a file's line and exit",
                                    into(options.track));
  command
      .option("--fly-seconds", "S", "How long the flight takes (default: 20)",
              into(options.fly_seconds, number_within(0.1, 86'400)))
      .needs(fly);
  command
      .option("--fly-height", "M", "Above the ground (default: by the track's length)",
              into(options.fly_height, number_within(1, 1e8)))
      .needs(fly);
  command.option("--stats", "FILE.json", "Write times, memory and bytes on exit",
                 into(options.stats));
  command.option("--frames", "FOLDER", "Write every picture, 30 to a second of the scene's time",
                 into(options.frames));
}

}  // namespace
}  // namespace terrace::inline viewer

int main(int argc, char** argv) {
  using namespace terrace;
  ViewerOptions options;
  return run_program(
      "terrace-view", "Fly over streamed terrain. In the window, H lists the keys.", argc, argv,
      [&](Command& command) {
        add_source_argument(command, options.url);
        add_view_flags(command, options);
        add_run_flags(command, options);
        add_client_flags(command, options.client);
        add_revision_flag(command, options.client);
        command.examples(
            {"terrace-view http://localhost:8470/pyrenees", "terrace-view camp.terrace",
             "terrace-view http://localhost:8470/pyrenees --camera 1.5,42.3,4000,0,-20 "
             "--screenshot "
             "view.png",
             "terrace-view http://localhost:8470/pyrenees --fly walk.gpx --stats flight.json"});
        command.action([&] { run_viewer(options); });
      },
      worded_with_flags);
}
