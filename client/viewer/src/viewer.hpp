#pragma once

#include "viewer_options.hpp"

namespace terrace::inline viewer {

// Returns when the window is closed, the flight is over or the screenshot is written.
void run_viewer(ViewerOptions options);

}  // namespace terrace::inline viewer
