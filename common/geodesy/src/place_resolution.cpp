#include "terrace/geodesy/place_resolution.hpp"

#include <cmath>

#include "box_region.hpp"
#include "corridor_region.hpp"
#include "terrace/core/error.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline geodesy {
namespace {

[[noreturn]] void throw_outside(const std::string& what, const DatasetInfo& dataset) {
  const DegreeBox box = bounds_in_degrees(dataset);
  const auto degrees = [](double value) { return decimal(std::round(value * 1e5) / 1e5 + 0.0); };
  throw Error(Fault::kBadRequest, "the " + what + " lies outside the data; choose one within " +
                                      degrees(box.west) + "," + degrees(box.south) + "," +
                                      degrees(box.east) + "," + degrees(box.north) +
                                      " (W,S,E,N, longitude first)");
}

}  // namespace

Region resolve_place(const Place& place, const DatasetInfo& dataset) {
  check_place(place);
  if (const auto* samples = std::get_if<SampleBox>(&place)) {
    return region_of(*samples, dataset.extent);
  }
  if (std::holds_alternative<WholeDataset>(place)) return {.window = dataset.extent};

  const auto* box = std::get_if<DegreeBox>(&place);
  Region region =
      box ? box_region(*box, dataset) : corridor_region(std::get<Corridor>(place), dataset);
  if (region.window.empty() && box != nullptr && looks_swapped(*box, dataset))
    throw_outside("box, whose west and east seem to be swapped,", dataset);
  if (region.window.empty()) throw_outside(box ? "box" : "track", dataset);
  return region;
}

bool looks_swapped(const DegreeBox& box, const DatasetInfo& dataset) {
  constexpr double kNearAntimeridian = 170;
  if (box.west <= box.east) return false;
  const DegreeBox data = bounds_in_degrees(dataset);
  // From 350 to 10 is a box across the prime meridian.
  return box.west <= 180 && data.west <= data.east && data.west > -kNearAntimeridian &&
         data.east < kNearAntimeridian;
}

GridGeometry at_longitudes_of(const Place& place, GridGeometry grid, const Window& frame) {
  const double middle = grid.to_map(centre_of(frame)).x;
  double asked = middle;
  if (const auto* box = std::get_if<DegreeBox>(&place)) {
    asked = box->west + (box->east - box->west + (box->east < box->west ? 360 : 0)) / 2;
  } else if (const auto* corridor = std::get_if<Corridor>(&place)) {
    for (const auto& line : corridor->track) asked = line.empty() ? asked : line.front().lon;
  }
  if (grid.geographic)
    grid.origin.x += 360 * std::round((longitude_near(middle, asked) - middle) / 360);
  return grid;
}

}  // namespace terrace::inline geodesy
