#pragma once

#include "planning.hpp"

namespace terrace::inline query {

// Sealed grid streams that keep `tolerance`, with exact masks. They come from the coarsest levels
// that leave most of the tolerance to the codec.
Selection select_grid(const Planning& planning, Ticks tolerance);

// The least guaranteed error within `budget`, or the smallest answer if none is within it.
Selection select_grid_within(const Planning& planning, const Selection& masks,
                             std::uint64_t budget);

// Li and Gong's bit rates, on the level that shows the region at about the size of a screen.
Selection select_grid_automatically(const Planning& planning);

}  // namespace terrace::inline query
