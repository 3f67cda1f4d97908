#include "mesh_flags.hpp"

#include <cmath>

#include "terrace/core/limits.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/tracks/track_file.hpp"

namespace terrace::inline server_cli {
namespace {

constexpr double kDefaultFocusWeight = 4;

double parse_weight(std::string_view text) {
  const double weight = parse_number(text);
  if (weight >= 1 && weight <= limits::kMaxWeight) return weight;
  throw Error(Fault::kBadRequest, in_quotes(text) + " is not a weight; give a number from 1 to " +
                                      decimal(limits::kMaxWeight));
}

// Zero, or at least `least`.
Ticks parse_threshold(std::string_view text, Ticks least) {
  const Metres metres{parse_number(text)};
  if (metres.value == 0 ||
      (metres >= to_metres(least) && metres <= to_metres(limits::kMaxHeight))) {
    return tolerance_in_ticks(metres);
  }
  throw Error(Fault::kBadRequest, in_quotes(text) + " is out of range; give 0, or metres from " +
                                      decimal(to_metres(least).value) + " to " +
                                      std::to_string(limits::kMaxHeight / kTicksPerMetre));
}

std::vector<MapPolygon> read_focus(const std::filesystem::path& path, const GridGeometry& grid) {
  std::vector<MapPolygon> polygons = read_map_polygons(path, grid);
  std::size_t points = 0;
  for (const MapPolygon& polygon : polygons) {
    for (const auto& ring : polygon) points += ring.size();
  }
  if (points > limits::kMaxFocusPoints) {
    throw Error(Fault::kTooLarge, in_quotes(path.string()) + " has over " +
                                      std::to_string(limits::kMaxFocusPoints) +
                                      " points; simplify it, as ogr2ogr -simplify does");
  }
  return polygons;
}

}  // namespace

void add_mesh_flags(Command& command, MeshFlags& flags) {
  command.option("--indicator", "max|l1|l2", "The norm of the error that orders vertices",
                 into(flags.indicator, indicator_named));
  const Option focus = command.option(
      "--focus", "FILE", "GeoJSON polygons in which meshes are finer", into(flags.focus));
  command
      .option("--focus-weight", "W", "How many times finer (default: 4)",
              into(flags.focus_weight, parse_weight))
      .needs(focus);
  command.option("--coast-weight", "W", "Make meshes this much finer at height 0 and beside voids",
                 into(flags.coast_weight, parse_weight));
  command.option(
      "--keep-topography", "M",
      "Keep peaks, pits and passes of this prominence in every mesh; 0 keeps every contour",
      [&flags](const std::string& text) { flags.kept_prominence = parse_threshold(text, 1); });
  command.option("--lossy", "M", "Store the surface to within this error only",
                 [&flags](const std::string& text) {
                   flags.lossy = parse_threshold(text, limits::kLeastLossy);
                 });
}

void apply_mesh_flags(const MeshFlags& flags, DatasetInfo& dataset) {
  MeshSettings settings = dataset.mesh;
  if (flags.focus) {
    if (settings.focus.empty()) settings.focus_weight = kDefaultFocusWeight;
    settings.focus = read_focus(*flags.focus, dataset.geometry);
  }
  settings.indicator = flags.indicator.value_or(settings.indicator);
  settings.focus_weight = flags.focus_weight.value_or(settings.focus_weight);
  settings.coast_weight = flags.coast_weight.value_or(settings.coast_weight);
  if (flags.kept_prominence) settings.kept_prominence = flags.kept_prominence;
  settings.lossy = flags.lossy.value_or(settings.lossy);
  if (dataset.revision > 0 && settings != dataset.mesh) {
    throw Error(Fault::kBadRequest,
                in_quotes(dataset.name) +
                    " was created with another indicator, focus, weight, --keep-topography or "
                    "--lossy; leave these flags out, or import into a new dataset");
  }
  dataset.mesh = std::move(settings);
}

}  // namespace terrace::inline server_cli
