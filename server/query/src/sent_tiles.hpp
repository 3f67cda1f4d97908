#pragma once

// What subscribers hold of each tile of a raster. Patches build on streams that the store can no
// longer give, so these are kept beyond the connection that they were sent on.

#include "planning.hpp"

namespace terrace::inline query {

void remember_sent_tiles(const Planning& planning, const Selection& selection);

// The streams that a client holds of one footprint, with the mask that came with them; by kind.
// None if they are not known.
Picks sent_streams(const Planning& planning, const StreamId& grid);

}  // namespace terrace::inline query
