#pragma once

#include "terrace/query/tile_source.hpp"

namespace terrace::inline query {

struct Warming {
  // Rasters within each of these are made ready too.
  std::vector<Metres> errors;
  int threads = 1;
  std::function<void(double share)> progress;  // it may throw, to stop the work
};

// Derives into the source's cache what requests would otherwise wait for: the heights of all of the
// stored tiles in `parts`, the coarsest last, so that a cache that is too small keeps those.
// Returns how many tiles that is.
std::size_t warm(TileSource source, std::span<const PartKey> parts, const Warming& warming);

}  // namespace terrace::inline query
