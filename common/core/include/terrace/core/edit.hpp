#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "terrace/core/rounding.hpp"
#include "terrace/core/window.hpp"

namespace terrace {

// New heights for part of a dataset.
struct Edit {
  Window window;               // on the dataset's grid; it may reach past the extent
  std::vector<double> metres;  // row by row; NaN leaves a sample as it is
  Step precision = Step::from_metres(kDefaultPrecision);
  // If set, the edit is refused unless the dataset is at this revision.
  std::optional<std::uint64_t> if_revision;
  // An edit with the id of an earlier one is not applied again. If empty, the client picks one.
  std::string id;
  int level = 0;  // whose samples the window counts; negative for an inset
  // If set, the edit is refused if the name has since gone to a dataset of another identity.
  std::optional<std::uint64_t> if_identity;
  // Plain text for the log: why it was made, and what to call it in the list of sources.
  std::string message;
  std::string name;
  // Row by row, the samples to make void, whatever `metres` has there. Empty if there are none.
  std::vector<bool> voids;
  // How far coding may move a height, to save bytes. The dataset's bounds there include it.
  Metres max_error;
  // Whether `metres` are added to the heights that the server has when it applies them. A void
  // stays void. They are rounded to `precision`, and not moved by `max_error`.
  bool relative = false;
};

// Throws unless one edit can cover `window`.
void check_edit_window(const Window& window);
// The same for a coded edit, which has room for what resampling adds to a raster of that size.
void check_coded_edit_window(const Window& window);
// Throws unless its heights and voids fill a window that a coded edit can cover.
void check_edit(const Edit& edit);

}  // namespace terrace
