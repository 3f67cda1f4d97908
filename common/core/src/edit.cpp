#include "terrace/core/edit.hpp"

#include "terrace/core/error.hpp"
#include "terrace/core/tile_key.hpp"

namespace terrace {

namespace {

void check_edit_size(const Window& window, std::int64_t samples, std::int64_t side,
                     const char* where) {
  if (window.empty() || !within_reach(window)) {
    throw Error(Fault::kBadRequest,
                "the edit has no samples on the dataset's grid; check its place and its CRS");
  }
  if (window.area() > samples || window.width() > side || window.height() > side) {
    throw Error(Fault::kTooLarge,
                "the edit has " + std::to_string(window.width()) + " x " +
                    std::to_string(window.height()) + " samples" + where + ", and can have " +
                    std::to_string(samples) + " samples and " + std::to_string(side) +
                    " a side; split it, or use 'terrace-server import' on the server");
  }
}

}  // namespace

void check_edit_window(const Window& window) {
  check_edit_size(window, limits::kMaxEditSamples, limits::kMaxEditSide, "");
}

void check_coded_edit_window(const Window& window) {
  check_edit_size(window, limits::kMaxCodedEditSamples, limits::kMaxCodedEditSide,
                  " on the dataset's grid");
}

void check_edit(const Edit& edit) {
  check_coded_edit_window(edit.window);
  if (std::ssize(edit.metres) != edit.window.area() ||
      (!edit.voids.empty() && edit.voids.size() != edit.metres.size())) {
    throw Error(Fault::kBadRequest, "the edit's heights do not fill its window; give one a sample");
  }
}

}  // namespace terrace
