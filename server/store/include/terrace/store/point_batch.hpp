#pragma once

#include <string>

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"

namespace terrace::inline store {

// Throws if one batch of points would have too many tiles read.
inline void check_tiles_of_batch(std::size_t count) {
  if (count <= limits::kMaxBatchTiles) return;
  throw Error(Fault::kTooLarge, "the points lie in more than " +
                                    std::to_string(limits::kMaxBatchTiles) +
                                    " tiles; send them in smaller batches");
}

}  // namespace terrace::inline store
