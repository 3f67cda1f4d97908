#include "terrace/quadtree/grid_layout.hpp"

namespace terrace {

Window cells_within(TileKey key, const Window& extent) {
  const SamplePos first = key.position(0, 0);
  const Window inside = key.owned().clipped(extent);
  if (inside.empty()) return {};
  const Window local = inside.shifted(-first.x, -first.y);
  return {local.x0 >> key.level, local.y0 >> key.level, ((local.x1 - 1) >> key.level) + 1,
          ((local.y1 - 1) >> key.level) + 1};
}

GridLayout grid_layout(TileKey key, const Footprint& footprint, const Window& extent,
                       const VoidMask* mask) {
  GridLayout layout{footprint.bounds().clipped(cells_within(key, extent))};
  Window& box = layout.vertices;
  if (box.empty()) throw_damaged("a grid stream lies outside its dataset");
  const bool coarse = key.level > 0;
  if (coarse) box = {box.x0, box.y0, box.x1 + 1, box.y1 + 1};
  const CellCovers covers = mask != nullptr && !coarse ? mask->covers() : CellCovers();
  layout.wanted.reserve(box.area());
  for (auto y = static_cast<int>(box.y0); y < box.y1; ++y) {
    for (auto x = static_cast<int>(box.x0); x < box.x1; ++x) {
      const bool wanted = coarse
                              ? footprint.touches(x, y)
                              : footprint.has_block(x / kBlockSide, y / kBlockSide) &&
                                    (covers.empty() || covers[y * kTileCells + x] == Cover::kValid);
      layout.wanted.push_back(wanted ? 1 : 0);
    }
  }
  return layout;
}

}  // namespace terrace
