#include <iostream>

#include "commands.hpp"
#include "point_heights.hpp"
#include "terrace/core/parsing.hpp"

namespace terrace::inline client_cli {
namespace {

struct HeightFlags : PointFlags {
  std::vector<HeightPoint> points;
};

void run_height(const HeightFlags& flags) {
  Client client(flags.url, flags.client);
  PointHeights heights{.points = flags.points, .dataset = client.info()};
  fetch_heights(client, flags, heights);
  std::cout << (flags.json ? heights_json(heights) : heights_csv(heights));
}

}  // namespace

void define_height(Command& root) {
  const auto flags = std::make_shared<HeightFlags>();
  Command command = root.subcommand("height", "Print the heights at points, with their error");
  command.examples(
      {"terrace height http://127.0.0.1:8470/world 86.925,27.988 -70.011,-32.653",
       "terrace height http://127.0.0.1:8470/world 6.865,45.833 --interpolation nearest --json"});
  add_source_argument(command, flags->url);
  command.arguments(
      "POINT", "Each as LON,LAT, in degrees on WGS 84",
      [flags](const std::string& text) { flags->points.push_back({{parse_lon_lat(text)}}); });
  flags->add_to(command);
  command.action([flags] { run_height(*flags); });
}

}  // namespace terrace::inline client_cli
