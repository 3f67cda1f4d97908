#include "ellipsoid_lift.hpp"

#include <tuple>

#include "terrace/core/error.hpp"

namespace terrace::inline exports {

EllipsoidLift::EllipsoidLift(const DatasetInfo& dataset, const WebMapExtent& map_extent)
    : map_extent_(map_extent) {
  const std::string& datum = dataset.vertical_datum;
  if (datum.empty()) {
    account_ =
        "Heights are not shifted to the ellipsoid: their datum is unknown; remove the dataset and "
        "import it with --vertical-datum.";
    return;
  }
  try {
    shift_.emplace(datum, kEllipsoid);
    // A national geoid may be installed, yet not reach every corner.
    for (const DegreeBox& box : map_extent.boxes()) {
      std::ignore = at({{box.west, box.south},
                        {box.east, box.south},
                        {box.west, box.north},
                        {box.east, box.north}});
    }
    account_ = datum == kEllipsoid ? "Heights are above the ellipsoid."
                                   : "Heights are shifted from " + datum + " to the ellipsoid.";
  } catch (const Error& error) {
    shift_.reset();
    account_ = "Heights are not shifted to the ellipsoid: " + std::string(error.what()) + ".";
  }
}

std::vector<double> EllipsoidLift::at(std::vector<LonLat> places) const {
  std::vector<double> metres(places.size());
  for (LonLat& place : places) place = map_extent_.clamped(place);
  if (shift_) shift_->apply(places, metres);
  return metres;
}

}  // namespace terrace::inline exports
