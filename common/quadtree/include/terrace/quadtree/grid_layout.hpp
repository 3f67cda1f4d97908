#pragma once

#include <cstdint>
#include <vector>

#include "terrace/core/footprint.hpp"
#include "terrace/core/sides.hpp"
#include "terrace/quadtree/void_mask.hpp"

namespace terrace {

// The vertices of a tile that its grid stream holds. On level 0 they are the valid samples that
// the footprint's blocks own. Above, they are all the corners of its cells, since samples between
// them are interpolated.
struct GridLayout {
  Window vertices;                   // a rectangle around them, counted within the tile
  std::vector<std::uint8_t> wanted;  // for that rectangle, row by row; empty if all are
};

// `mask` matters on level 0 only, and may be null where the footprint has no void.
GridLayout grid_layout(TileKey key, const Footprint& footprint, const Window& extent,
                       const VoidMask* mask);

// The same for a mask's stream, which is empty if there is no mask.
GridLayout grid_layout_under(TileKey key, const Footprint& footprint, const Window& extent,
                             ByteView mask);

// The tile's borders that a layout's vertices reach, and those of them with more of the extent
// beyond.
Sides sides_reached(TileKey key, const Window& vertices);
Sides joined_sides(TileKey key, const Footprint& footprint, const Window& extent);

// The cells of a tile that hold a sample of `extent`, counted within the tile.
Window cells_within(TileKey key, const Window& extent);

}  // namespace terrace
