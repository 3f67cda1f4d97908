#pragma once

#include "terrace/query/answer.hpp"

namespace terrace::inline query {

// False only if a subscriber that holds `before` has the heights, mesh and bounds of `after`.
bool answer_changed(TileSource& source, const Answer& before, const Answer& after);

}  // namespace terrace::inline query
