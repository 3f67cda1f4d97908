#pragma once

#include <optional>
#include <string>

#include "terrace/analysis/sight_line.hpp"
#include "terrace/command/command.hpp"

namespace terrace::inline client_cli {

inline constexpr const char* kPlaceHelp =
    "LON,LAT, degrees and minutes with hemispheres, UTM or MGRS; or X,Y with --place-crs";

// How the places on a command line are written.
struct PlaceFlags {
  std::optional<std::string> crs;

  void add_to(Command& command);
  // Throws a UsageError.
  [[nodiscard]] Location locate(const std::string& text) const;
};

// --mast, --k-factor and --mhz.
void add_sight_flags(Command& command, SightOptions& sight);

Metres parse_radius(const std::string& text);

}  // namespace terrace::inline client_cli
