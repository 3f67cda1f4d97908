#include "place_flags.hpp"

#include <cmath>

#include "terrace/core/parsing.hpp"
#include "terrace/places/coordinates.hpp"
#include "terrace/products/resampling.hpp"

namespace terrace::inline client_cli {

void PlaceFlags::add_to(Command& command) {
  command.option("--place-crs", "CRS",
                 "Places are X,Y in this CRS, easting first; 'dataset' is the dataset's own",
                 [this](const std::string& text) {
                   if (text == "local")
                     throw UsageError("'local' has no centre here; give a CRS, or 'dataset'");
                   if (text != "dataset") grid_in_crs(text, {});
                   crs = text;
                 });
}

Location PlaceFlags::locate(const std::string& text) const {
  try {
    if (!crs) return parse_place(text);
    const std::vector<double> numbers = parse_numbers(text, "X,Y");
    const MapPoint place{numbers[0], numbers[1]};
    if (*crs == "dataset") return place;
    const GridGeometry grid = grid_in_crs(*crs, {});
    if (grid.local()) return place;
    if (const auto degrees = lon_lat_of(grid, place)) return *degrees;
  } catch (const Error& error) {
    throw UsageError(error.what());
  }
  throw UsageError(in_quotes(text) + " lies outside that CRS; give the easting first");
}

void add_sight_flags(Command& command, SightOptions& sight) {
  const auto set = [&sight](const auto& change) {
    return [&sight, change](const std::string& text) {
      change(text);
      sight.check();
    };
  };
  command.option("--mast", "H1,H2", "Metres above the ground at each end (default: 2,2)",
                 set([&sight](const std::string& text) {
                   const std::vector<double> metres = parse_numbers(text, "H1,H2");
                   sight.from_mast = {metres[0]};
                   sight.to_mast = {metres[1]};
                 }));
  command.option("--mhz", "F", "The frequency of a radio link",
                 set(into(sight.megahertz, parse_number)));
  command.option("--k-factor", "K",
                 "Refraction, as a multiple of the Earth's radius (default: 4/3 with --mhz, else "
                 "7/6)",
                 set(into(sight.k_factor, [](const std::string& text) {
                   const std::vector<std::string_view> parts = split(text, '/');
                   return parts.size() == 2 ? parse_number(parts[0]) / parse_number(parts[1])
                                            : parse_number(text);
                 })));
}

Metres parse_radius(const std::string& text) {
  const double metres = parse_number(text);
  if (metres > 0 && std::isfinite(metres)) return {metres};
  throw UsageError(in_quotes(text) + " is no radius; give metres, above 0");
}

}  // namespace terrace::inline client_cli
