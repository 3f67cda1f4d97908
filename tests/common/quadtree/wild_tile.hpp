#pragma once

#include <random>

#include "terrace/quadtree/error_saturation.hpp"
#include "terrace/quadtree/mesh_stream.hpp"

namespace terrace {

// A tile and a footprint that no terrain would give: any step, heights up to both limits, and
// rungs that have little to do with the heights. Every fourth is not saturated, as after a damaged
// delta.
struct WildTile {
  explicit WildTile(std::uint64_t seed) : saturated(seed % 4 != 3), dice_(seed) {
    tile.key = {0, below(4), below(4)};
    if (below(2) == 0) tile.step = Step::from_exponent(below(Step::kMaxExponent + 1));
    if (below(2) == 0) tile.levels_below = below(9);
    const Ticks most = limits::kMaxHeight / tile.step.ticks();
    const Ticks reach = std::max(most >> (below(3) == 0 ? 0 : below(28)), 1);
    const int highest = below(4) == 0 ? kPinnedRung : 1 + below(kHighestRung);
    const int spread = 1 + below(highest);
    const int rarity = 1 << below(10);
    for (int i = 0; i < kTileVertices; ++i) {
      const Ticks steps = below(4) == 0 ? reach * (below(3) - 1) : below(2 * reach + 1) - reach;
      tile.heights[i] = steps * tile.step.ticks();
      if (below(rarity) == 0) tile.rungs[i] = static_cast<Rung>(highest - below(spread));
    }
    saturate(tile.rungs);
    for (int i = 0; i < 200 && !saturated; ++i) {
      const auto rung = static_cast<Rung>(below(kPinnedRung + 1));
      tile.rungs[below(kTileVertices)] = rung;
    }
    for (const Vertex corner : kTileCorners) tile.rungs[vertex_index(corner)] = 0;
    std::vector<Window> parts(below(4));
    for (Window& part : parts) {
      const SamplePos first{tile.key.position(below(kTileCells), 0).x,
                            tile.key.position(0, below(kTileCells)).y};
      part = {first.x, first.y, first.x + 1 + below(120), first.y + 1 + below(120)};
    }
    if (!parts.empty()) footprint = Footprint::covering(tile.key, parts);
  }

  MeshTile tile;
  Footprint footprint;
  bool saturated;

 private:
  int below(int count) { return static_cast<int>(dice_() % count); }

  std::mt19937_64 dice_;
};

}  // namespace terrace
