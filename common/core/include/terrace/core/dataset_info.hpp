#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "terrace/core/grid_geometry.hpp"
#include "terrace/core/units.hpp"

namespace terrace {

// The facts about one revision of a dataset.
struct DatasetInfo {
  std::string name;
  std::uint64_t identity = 0;  // random; tells a dataset from an earlier one of the same name
  std::uint64_t revision = 0;
  GridGeometry geometry;
  Window extent;
  std::string vertical_datum;  // empty if unknown
  Step precision;              // the finest step of any tile
  Ticks loss = 0;              // the most that rounding moved a source height
  Ticks lowest = 0;
  Ticks highest = 0;
  // Plain text. The catalogue has them; an answer does not.
  std::string description;
  std::string attribution;

  bool operator==(const DatasetInfo&) const = default;
};

// Throws unless `name` is safe in a URL and a file name.
void check_dataset_name(std::string_view name);

}  // namespace terrace
