#pragma once

#include "planning.hpp"

namespace terrace::inline query {

// The masks that tell the region's voids on `level`; exactly, on level 0. They also cover the
// footprint of each seal in `surfaces`, which cannot be decoded without its voids.
Selection select_masks(const Planning& planning, int level = 0, const Picks& surfaces = {});

// The finest masks that add about `budget` bytes to an answer.
Selection select_masks_within(const Planning& planning, std::uint64_t budget);

}  // namespace terrace::inline query
