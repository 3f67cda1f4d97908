#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "terrace/core/grid_geometry.hpp"
#include "terrace/core/mesh_settings.hpp"
#include "terrace/core/units.hpp"

namespace terrace {

// The sources of one level, where a dataset has them on several.
struct SourceLayer {
  int level = 0;
  Window extent;  // in samples of that level
  // For an inset, the rectangles of its sources, unless they fill the extent.
  std::vector<Window> parts;

  bool operator==(const SourceLayer&) const = default;
};

// The facts about one revision of a dataset.
struct DatasetInfo {
  std::string name;
  std::uint64_t identity = 0;  // random; tells a dataset from an earlier one of the same name
  std::uint64_t revision = 0;
  GridGeometry geometry;
  Window extent;
  std::string vertical_datum;  // empty if unknown
  Step precision;              // the finest step of any tile
  Ticks loss = 0;              // the most that rounding, or lossy storage, moved a height
  Ticks lowest = 0;
  Ticks highest = 0;
  // Plain text. The catalogue has them; an answer does not.
  std::string description;
  std::string attribution;
  MeshSettings mesh;  // the same
  // The levels of its sources: an inset's is negative, and that of a coarser surround positive.
  int finest_level = 0;
  int coarsest_level = 0;
  // In the order of first import, and none if all is on level 0. An answer has only the insets
  // that its region meets, and a list of datasets has none.
  std::vector<SourceLayer> layers;
  bool global_grid = false;  // two root squares of plate carrée
  // Random. A restored backup or a failover can count a revision twice, but not with one stamp.
  // It is 0 for a revision from before stores kept history.
  std::uint32_t stamp = 0;
  // The oldest revision that can be read; 0 if only this one can. An answer does not have it.
  std::uint64_t first_revision = 0;
  // Whether the vertical datum has been changed, so that a client's copy may be out of date.
  bool relabelled = false;
  // The name of the dataset that web maps show around this one. It stays on the server.
  std::string fallback;

  [[nodiscard]] std::uint64_t first_kept() const {
    return first_revision == 0 ? revision : first_revision;
  }
  [[nodiscard]] bool layered() const { return finest_level != coarsest_level; }

  bool operator==(const DatasetInfo&) const = default;
};

// Throws unless `name` is safe in a URL and a file name.
void check_dataset_name(std::string_view name);

}  // namespace terrace
