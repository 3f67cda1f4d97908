#include "terrace/core/edit.hpp"

#include "terrace/core/error.hpp"
#include "terrace/core/tile_key.hpp"

namespace terrace {

void check_edit_window(const Window& window) {
  if (window.empty() || !within_reach(window)) {
    throw Error(Fault::kBadRequest,
                "the edit has no samples on the dataset's grid; check its place and its CRS");
  }
  if (window.area() > limits::kMaxEditSamples || window.width() > limits::kMaxEditSide ||
      window.height() > limits::kMaxEditSide) {
    throw Error(Fault::kTooLarge,
                "an edit can have " + std::to_string(limits::kMaxEditSamples) + " samples and " +
                    std::to_string(limits::kMaxEditSide) +
                    " a side; split it, or use 'terrace-server import' on the server");
  }
}

}  // namespace terrace
