// Finds how tall a mast must be to reach a radio in the hand, and what else it then reaches.
// Usage: radio SOURCE LON LAT LON LAT

#include <iostream>
#include <string>
#include <terrace/core/error.hpp>
#include <terrace/field/field.hpp>

using namespace terrace;

int main(int argc, char** argv) try {
  if (argc != 6) throw Error(Fault::kBadRequest, "give a URL or a pack, and two places");
  Client client(argv[1], with_projections());
  const LonLat base{std::stod(argv[2]), std::stod(argv[3])};
  const LonLat crew{std::stod(argv[4]), std::stod(argv[5])};

  SightOptions radio{.from_mast = {2}, .to_mast = {1.5}, .megahertz = 150};
  SightLine line = find_sight_line(client, base, crew, radio);
  while (line.ray.sight != Sight::kVisible) {
    radio.from_mast.value *= 2;
    line = find_sight_line(client, base, crew, radio);
  }
  const Viewshed seen = find_viewshed(client, {base, line.length, radio}).viewshed;
  std::cout << radio.from_mast.value << " m of mast reaches " << seen.visible.count(Verdict::kYes)
            << " of " << seen.samples << " samples\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
