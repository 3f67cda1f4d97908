#pragma once

#include <cstdint>
#include <vector>

#include "terrace/core/footprint.hpp"
#include "terrace/quadtree/void_mask.hpp"

namespace terrace {

// The vertices of a tile that its grid stream holds. On level 0 they are the valid samples that
// the footprint's blocks own. Above, they are all the corners of its cells, since samples between
// them are interpolated.
struct GridLayout {
  Window vertices;                   // a rectangle around them, counted within the tile
  std::vector<std::uint8_t> wanted;  // for that rectangle, row by row
};

// `mask` matters on level 0 only, and may be null where the footprint has no void.
GridLayout grid_layout(TileKey key, const Footprint& footprint, const Window& extent,
                       const VoidMask* mask);

// The cells of a tile that hold a sample of `extent`, counted within the tile.
Window cells_within(TileKey key, const Window& extent);

}  // namespace terrace
