#pragma once

// Border exchange across rungs and levels (Pajarola, section 6), and the meshes that it gives.
//
// A panel is one square of the quadtree, meshed from a tile that covers it, at a rung of its own.
// It takes each vertex that a neighbour has on their border, and that vertex's ancestors. Inside
// the panel an ancestor has its true height if the tile holds it, and otherwise lies on the tile's
// surface. On the border every panel uses one height: the true one if any of them holds it.
//
// So only border vertices leave the panel's own surface. A valid sample is within the tile's error
// e of that surface, and an interpolated vertex moves by the mean of its ends, so none moves by
// more than e and the error in a seam is at most 2e. The fill of a void, or a tile of another
// revision, can move further, which is why PanelMesh reports the distance itself.

#include <array>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "terrace/quadtree/compact_tree.hpp"

namespace terrace {

struct PanelVertex {
  FinePoint at;
  double height = 0;  // ticks
  bool operator==(const PanelVertex&) const = default;
};

struct Panel {
  TileKey key;
  std::shared_ptr<const CompactTree> tree;  // of `key` or an ancestor
  Rung rung = 0;
  // It also has every vertex this far apart, a power of two, so that it can follow a curved Earth.
  std::int64_t grain = std::numeric_limits<std::int64_t>::max();
  std::uint64_t revision = 0;  // where heights disagree, the newest wins
  // From exchange_borders, by x and then y. Only those on the border have a height.
  std::vector<PanelVertex> imposed;

  bool operator==(const Panel&) const = default;
};

// Two columns that are the same meridian, between two rows. No panel there may straddle either.
struct Meridian {
  std::int64_t west = 0;
  std::int64_t east = 0;
  std::int64_t top = 0;
  std::int64_t bottom = 0;
  bool east_has_data = false;  // if not, the last cell bridges to the western column's heights

  bool operator==(const Meridian&) const = default;
  [[nodiscard]] bool holds(FinePoint p) const {
    return (p.x == west || p.x == east) && p.y >= top && p.y <= bottom;
  }
  [[nodiscard]] FinePoint western(FinePoint p) const { return {holds(p) ? west : p.x, p.y}; }
};

// Sets `imposed` in panels that together cover some whole tiles of `root_level`, each point once.
void exchange_borders(std::span<Panel> panels, int root_level,
                      const std::optional<Meridian>& meridian = {});

using IndexTriangle = std::array<std::uint32_t, 3>;

struct PanelMesh {
  struct BorderVertex {
    std::uint32_t vertex = 0;
    double moved = 0;  // ticks from the tile's own surface
  };
  // A split triangle. Halves are indices into `forks`; 0 is a half that is not split.
  struct Fork {
    std::uint32_t vertex = 0;
    std::array<std::uint32_t, 2> halves{};
  };

  TileKey key;
  std::vector<PanelVertex> vertices;     // the corners come first, row by row
  std::vector<IndexTriangle> triangles;  // in Sierpinski order, the right angle first
  std::vector<BorderVertex> border;
  std::vector<Fork> forks;  // the first stands for the square, and its halves are the two roots
};

// Walks the panel's compact tree. Its borders must have been exchanged.
PanelMesh extract_mesh(const Panel& panel);

}  // namespace terrace
