#pragma once

#include <map>

#include "terrace/core/tile_key.hpp"

namespace terrace::inline query {

// What something was made from, so that it can be kept for as long as that stays the same.
struct ReadLog {
  // Each tile's TileSource::content_mark, by the level that it was seen from and its key there.
  std::map<std::pair<int, TileKey>, std::uint64_t> tiles;
  // On the stored level 0, around the few vertices that were taken from other, coarser tiles.
  Window surroundings;
};

}  // namespace terrace::inline query
