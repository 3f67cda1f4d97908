#include <iostream>

#include "commands.hpp"
#include "heights_text.hpp"
#include "place_flags.hpp"
#include "point_heights.hpp"
#include "terrace/core/parsing.hpp"

namespace terrace::inline client_cli {
namespace {

struct HeightFlags : PointFlags {
  std::vector<std::string> points;
  PlaceFlags places;
};

void run_height(const HeightFlags& flags) {
  std::vector<Location> places(flags.points.size());
  std::ranges::transform(flags.points, places.begin(),
                         std::bind_front(&PlaceFlags::locate, flags.places));
  Client client(flags.url, flags.client);
  PointHeights heights{.dataset = client.info()};
  for (const Location& place : places) {
    const auto* given = std::get_if<LonLat>(&place);
    const auto degrees = given != nullptr ? *given : lon_lat_of(heights.dataset.geometry, place);
    if (!degrees)
      throw Error(Fault::kBadRequest,
                  "that place has no longitude and latitude; read its height from a file that "
                  "'terrace get --around' writes");
    heights.points.push_back({{*degrees}});
  }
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
  command.arguments("PLACE", kPlaceHelp,
                    [flags](const std::string& text) { flags->points.push_back(text); });
  flags->places.add_to(command);
  flags->add_to(command);
  command.action([flags] { run_height(*flags); });
}

}  // namespace terrace::inline client_cli
