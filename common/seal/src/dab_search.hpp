#pragma once

#include <optional>

#include "dabs.hpp"
#include "terrace/seal/border_room.hpp"
#include "terrace/wavelet/scaled_grid.hpp"

namespace terrace::inline sealing {

// Dabs that bring `surface`, which is within its span, to `tolerance` steps, and leave room for a
// join on `sides`. Empty if that takes more than `most` of them, or finer units than there are.
std::optional<std::vector<Dab>> find_dabs(const ScaledGrid& grid, const FinePlane& surface,
                                          std::int32_t tolerance, Sides sides, std::size_t most);

}  // namespace terrace::inline sealing
