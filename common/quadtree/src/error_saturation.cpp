#include "terrace/quadtree/error_saturation.hpp"

#include <algorithm>

namespace terrace {
namespace {

constexpr int kWideSide = 3 * kTileCells + 1;

// Raises a vertex of a 3 x 3 block of tiles, and its ancestors below the tiles' corners.
void raise_with_ancestors(std::span<Rung> wide, Vertex v, Rung rung) {
  if (v.x < 0 || v.y < 0 || v.x >= kWideSide || v.y >= kWideSide) return;
  if ((v.x | v.y) % kTileCells == 0) return;
  Rung& held = wide[v.y * kWideSide + v.x];
  if (held >= rung) return;
  held = rung;
  for (const Vertex parent : diamond_of(v).parents) raise_with_ancestors(wide, parent, rung);
}

}  // namespace

void saturate(std::span<Rung> rungs) {
  const auto at = [&](int x, int y) {
    return in_tile({x, y}) ? rungs[vertex_index(x, y)] : Rung{};
  };
  for (int r = 1; r < kTileCells; r *= 2) {
    for (int y = 0, h = r / 2; y <= kTileCells && h > 0; y += r) {
      for (int x = (y & r) ^ r; x <= kTileCells; x += 2 * r) {
        rungs[vertex_index(x, y)] = std::max(
            {at(x, y), at(x - h, y - h), at(x + h, y - h), at(x - h, y + h), at(x + h, y + h)});
      }
    }
    for (int y = r; y < kTileCells; y += 2 * r) {
      for (int x = r; x < kTileCells; x += 2 * r) {
        rungs[vertex_index(x, y)] =
            std::max({at(x, y), at(x - r, y), at(x + r, y), at(x, y - r), at(x, y + r)});
      }
    }
  }
}

BorderRungs border_rungs_of(std::span<const Rung> rungs) {
  BorderRungs border{};
  for (int i = 0; i < kBorderVertices; ++i) border[i] = rungs[vertex_index(border_vertex(i))];
  return border;
}

std::vector<Rung> rungs_demanded_by(const Neighbourhood& borders) {
  std::vector<Rung> wide(kWideSide * kWideSide);
  for (int tile = 0; tile < 9; ++tile) {
    if (borders[tile] == nullptr) continue;
    for (int i = 0; i < kBorderVertices; ++i) {
      const Vertex v = border_vertex(i);
      const Vertex placed{v.x + tile % 3 * kTileCells, v.y + tile / 3 * kTileCells};
      // The outer edge of the block is too far away to matter.
      if (placed.x % (kWideSide - 1) == 0 || placed.y % (kWideSide - 1) == 0) continue;
      raise_with_ancestors(wide, placed, (*borders[tile])[i]);
    }
  }
  std::vector<Rung> demanded(kTileVertices);
  for (int y = 0; y < kTileSide; ++y) {
    std::copy_n(&wide[(y + kTileCells) * kWideSide + kTileCells], kTileSide,
                &demanded[vertex_index(0, y)]);
  }
  return demanded;
}

}  // namespace terrace
