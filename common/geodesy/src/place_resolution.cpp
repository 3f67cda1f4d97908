#include "terrace/geodesy/place_resolution.hpp"

#include <cmath>

#include "box_region.hpp"
#include "corridor_region.hpp"
#include "terrace/core/error.hpp"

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
  if (region.window.empty()) throw_outside(box ? "box" : "track", dataset);
  return region;
}

}  // namespace terrace::inline geodesy
