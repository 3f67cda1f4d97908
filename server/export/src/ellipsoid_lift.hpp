#pragma once

#include <optional>
#include <string>

#include "terrace/geodesy/vertical_datum.hpp"
#include "web_map_extent.hpp"

namespace terrace::inline exports {

// What takes a dataset's heights to the ellipsoid, if anything can.
class EllipsoidLift {
 public:
  EllipsoidLift(const DatasetInfo& dataset, const WebMapExtent& map_extent);

  // Whether lifted heights are above the ellipsoid. If not, nothing is added to them.
  [[nodiscard]] bool known() const { return shift_.has_value(); }
  // A sentence for users on what is done, or why not.
  [[nodiscard]] const std::string& account() const { return account_; }
  // Metres to add at each place. Beyond the dataset's bounds, its edge's value goes on.
  [[nodiscard]] std::vector<double> at(std::vector<LonLat> places) const;

 private:
  const WebMapExtent& map_extent_;
  std::optional<VerticalShift> shift_;
  std::string account_;
};

}  // namespace terrace::inline exports
