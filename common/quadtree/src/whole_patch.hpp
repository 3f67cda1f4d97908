#pragma once

// The triangles of a patch that is neither clipped nor split for a neighbour: nearly all of a large
// mesh. Vertices go by their place in the tile's arrays, where a middle is the mean of its ends.

#include <array>
#include <cstdint>
#include <span>

#include "terrace/quadtree/dependency_graph.hpp"

namespace terrace {

class WholePatch {
 public:
  using Corners = std::array<std::uint32_t, 3>;
  static constexpr std::uint32_t kAbsent = UINT32_MAX;

  // `indices` has each vertex's place in the mesh. Returns the end of what it wrote, which is
  // fewer than two triangles a vertex.
  static Corners* write(TileKey key, std::span<const std::uint32_t> indices, Corners* out) {
    const Diamond root = diamond_of(Vertex{kTileCells / 2, kTileCells / 2}, is_flipped(key));
    const auto at = [](Vertex v) { return static_cast<unsigned>(vertex_index(v)); };
    out = descend<0>(indices.data(), at(root.parents[0]), at(root.ends[0]), at(root.ends[1]), out);
    return descend<0>(indices.data(), at(root.parents[1]), at(root.ends[1]), at(root.ends[0]), out);
  }

 private:
  static constexpr int kDeepest = 2 * kTileShift;

  // The roots turn anticlockwise, and each split reverses the turn.
  template <int Depth>
  static Corners leaf(std::uint32_t apex, std::uint32_t entry, std::uint32_t exit) {
    return Depth % 2 == 0 ? Corners{apex, entry, exit} : Corners{apex, exit, entry};
  }

  template <int Depth>
  static Corners* descend(const std::uint32_t* indices, unsigned apex, unsigned entry,
                          unsigned exit, Corners* out) {
    const unsigned middle = (entry + exit) / 2;
    const bool splits = indices[middle] != kAbsent;
    if constexpr (Depth + 1 == kDeepest) {
      // Half of all splits are here, and no branch could predict them.
      const std::uint32_t choice = splits ? UINT32_MAX : 0;
      const Corners whole = leaf<Depth>(indices[apex], indices[entry], indices[exit]);
      const Corners half = leaf<kDeepest>(indices[middle], indices[entry], indices[apex]);
      for (std::size_t i = 0; i < whole.size(); ++i)
        out[0][i] = (half[i] & choice) | (whole[i] & ~choice);
      out[1] = leaf<kDeepest>(indices[middle], indices[apex], indices[exit]);
      return out + 1 + (choice & 1);
    } else {
      if (splits)
        return descend<Depth + 1>(indices, middle, apex, exit,
                                  descend<Depth + 1>(indices, middle, entry, apex, out));
      *out = leaf<Depth>(indices[apex], indices[entry], indices[exit]);
      return out + 1;
    }
  }
};

}  // namespace terrace
