#pragma once

#include "terrace/query/answer.hpp"

namespace terrace::inline query {

// Cuts what the client lacks into chunks, and puts first those that mend the worst error, so that
// the whole region sharpens evenly. Sets `chunks` and the plan's `data_bytes`.
// With `wishes`, a tile's error counts as a multiple of the tolerance asked for it.
void order_chunks(Answer& answer, std::span<const TileWish> wishes);

}  // namespace terrace::inline query
