#include "terrace/quadtree/grid_layout.hpp"

namespace terrace {
namespace {

Window grid_vertices(TileKey key, const Footprint& footprint, const Window& extent) {
  const Window box = footprint.bounds().clipped(cells_within(key, extent));
  if (box.empty()) throw_damaged("a grid stream lies outside its dataset");
  return key.level > 0 ? Window{box.x0, box.y0, box.x1 + 1, box.y1 + 1} : box;
}

}  // namespace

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
  GridLayout layout{grid_vertices(key, footprint, extent)};
  const Window& box = layout.vertices;
  const bool coarse = key.level > 0;
  const CellCovers covers = mask != nullptr && !coarse ? mask->covers() : CellCovers();
  if (footprint.whole() && std::ranges::count(covers, Cover::kValid) == std::ssize(covers)) {
    return layout;
  }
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

GridLayout grid_layout_under(TileKey key, const Footprint& footprint, const Window& extent,
                             ByteView mask) {
  if (mask.empty()) return grid_layout(key, footprint, extent, nullptr);
  const VoidMask voids = VoidMask::decode(mask);
  return grid_layout(key, footprint, extent, &voids);
}

Sides sides_reached(TileKey key, const Window& vertices) {
  const int end = key.level > 0 ? kTileSide : kTileCells;
  return (vertices.x0 == 0 ? kWestSide : 0) | (vertices.x1 == end ? kEastSide : 0) |
         (vertices.y0 == 0 ? kNorthSide : 0) | (vertices.y1 == end ? kSouthSide : 0);
}

Sides joined_sides(TileKey key, const Footprint& footprint, const Window& extent) {
  const Window owned = key.owned();
  return sides_reached(key, grid_vertices(key, footprint, extent)) &
         ((extent.x0 < owned.x0 ? kWestSide : 0) | (extent.x1 > owned.x1 ? kEastSide : 0) |
          (extent.y0 < owned.y0 ? kNorthSide : 0) | (extent.y1 > owned.y1 ? kSouthSide : 0));
}

}  // namespace terrace
