#pragma once

// Border exchange (Pajarola, section 5): the vertices that patches must add so that they meet.
//
// A patch takes a neighbour's border vertex at its true height, and that vertex's ancestors at the
// middle of their hypotenuses. A true height lies within the patch's own error of its surface, so
// the surface moves by no more than that, and the error in a seam is at most doubled.

#include <cmath>
#include <unordered_map>

#include "bintree.hpp"
#include "terrace/quadtree/mesh_tile.hpp"

namespace terrace {

class BorderExchange {
 public:
  explicit BorderExchange(std::span<const Patch> patches) {
    for (const Patch& patch : patches) {
      tile_radius_ = std::max(tile_radius_, patch.key.spacing() * kTileCells);
    }
    for (const Patch& patch : patches) {
      for (const PatchVertex& vertex : patch.vertices) {
        if (vertex.x % kTileCells != 0 && vertex.y % kTileCells != 0) continue;
        const GlobalVertex v = global_vertex(patch.key, {vertex.x, vertex.y});
        require(v);
        heights_[packed(v)] = vertex.height;
      }
    }
  }

  // Makes every patch split at `v`, and so at its ancestors.
  void require(GlobalVertex v) {
    if ((v.x | v.y) % tile_radius_ == 0 || !heights_.try_emplace(packed(v), NAN).second) return;
    for (const GlobalVertex parent : diamond_of(v).parents) require(parent);
  }

  // Null unless the vertex is required; then its true height, or NaN if no patch has that.
  [[nodiscard]] const double* find(GlobalVertex v) const {
    const auto found = heights_.find(packed(v));
    return found == heights_.end() ? nullptr : &found->second;
  }

  // Whether a patch that `has` some vertices needs no more. Whatever a neighbour requires inside
  // it is an ancestor of a vertex on its border, and the coarsest one missing there is in its tile
  // or halfway between two that are.
  template <class Has>
  [[nodiscard]] bool satisfied_by(TileKey key, Has has) const {
    for (int i = 0; i < kBorderVertices; ++i) {
      const Vertex v = border_vertex(i);
      const GlobalVertex here = global_vertex(key, v);
      if (!has(v)) {
        if (find(here) != nullptr) return false;
      } else if (key.level > 0) {
        const GlobalVertex next = global_vertex(key, border_vertex((i + 1) % kBorderVertices));
        if (find({(here.x + next.x) / 2, (here.y + next.y) / 2}) != nullptr) return false;
      }
    }
    return true;
  }

 private:
  std::int64_t tile_radius_ = 1;
  std::unordered_map<std::uint64_t, double> heights_;
};

}  // namespace terrace
