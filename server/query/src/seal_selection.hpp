#pragma once

// The streams that bring one tile of a raster to a tolerance, given what the client holds of it.

#include "planning.hpp"

namespace terrace::inline query {

// The tile's whole SPIHT stream.
Pick pick_grid(const Planning& planning, const Piece& piece, const Footprint& footprint);

// A stop and its seal of version 1.
Picks pick_first_seal(const Planning& planning, const Piece& piece, const Footprint& footprint,
                      Ticks tolerance, SealAim aim);
// A stop and its seals of version 2. A subscriber may instead get a patch on what it has.
Picks pick_stacked_seals(const Planning& planning, const Piece& piece, const Footprint& footprint,
                         Ticks tolerance, SealAim aim);

}  // namespace terrace::inline query
