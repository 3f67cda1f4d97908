#pragma once

#include "terrace/core/place.hpp"

namespace terrace::inline session {

// A place that takes fewer bytes to send, and holds all of this one. A long track loses points, and
// its corridor widens by as much as the line has moved: at most to twice its width.
Place simplified(const Place& place);

}  // namespace terrace::inline session
