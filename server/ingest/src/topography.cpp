#include "topography.hpp"

#include <algorithm>
#include <bit>

#include "diamond_traits.hpp"
#include "merge_tree.hpp"
#include "terrace/quadtree/dependency_graph.hpp"

namespace terrace::inline ingestion {
namespace {

// A basin on the tile's border may be a sliver of a large one, so its rim is kept from this much
// less prominence. That is then the most by which a lake that spans tiles can spill too early.
constexpr int kBorderProminenceDivisor = 4;

Vertex vertex_at(int index) {
  return {index % kTileSide, index / kTileSide};
}

// Larger diamonds go on higher rungs, so that a budget too small for them all drops the finest.
void keep_vertex(int index, std::span<Rung> rungs) {
  const Vertex v = vertex_at(index);
  if ((v.x | v.y) % kTileCells == 0) return;
  const int r = radius_of(v);
  const int size = 2 * std::countr_zero(static_cast<unsigned>(r)) + ((v.x & v.y & r) != 0 ? 1 : 0);
  const int rung = std::min<int>(kFirstKeptRung + std::max(0, size - 1) / 3, kHighestRung);
  rungs[index] = std::max(rungs[index], static_cast<Rung>(rung));
}

// Whether a contour changes its structure when the vertex is added. Between the vertex and the
// nearer end of its hypotenuse, contours merely bend if one parent lies on each side of them all.
// Asking this of the levels between heights, not of the heights, is what makes plateaus harmless.
bool is_critical(const MeshTile& tile, Vertex v) {
  const auto [ends, parents] = diamond_of(v, is_flipped(tile.key));
  const auto height = [&](Vertex at) { return tile.heights[vertex_index(at)]; };
  const Ticks own = height(v);
  const auto [low_end, high_end] = std::minmax({height(ends[0]), height(ends[1])});
  const Ticks nearer = std::clamp(own, low_end, high_end);
  if (own == nearer) return false;
  if (!in_tile(parents[0]) || !in_tile(parents[1])) return true;
  const auto [low, high] = std::minmax({height(parents[0]), height(parents[1])});
  return low > std::min(own, nearer) || high < std::max(own, nearer);
}

void keep_critical_points(const Leaf& leaf, std::span<const Ticks> distances,
                          std::span<Rung> rungs) {
  const MeshTile& tile = leaf.draft.tile;
  Traits voids(kTileVertices);
  for (int i = 0; i < kTileVertices; ++i) voids[i] = leaf.draft.known(i) ? 0 : 1;
  // Where a mesh is clipped, a contour may leave it, so there it must not bend either.
  const Traits clipped = traits_of_diamonds(tile.key, voids);
  for_each_vertex_top_down([&](Vertex v) {
    const int index = vertex_index(v);
    if (distances[index] > 0 && (clipped[index] != 0 || is_critical(tile, v))) {
      keep_vertex(index, rungs);
    }
  });
}

// Lowest first. On a plateau the largest diamond comes first, as it is the cheapest to keep.
std::vector<int> flooding_order(std::span<const Ticks> heights) {
  std::vector<int> order;
  order.reserve(kTileVertices);
  for (const Vertex corner : kTileCorners) order.push_back(vertex_index(corner));
  for_each_vertex_top_down([&](Vertex v) { order.push_back(vertex_index(v)); });
  std::vector<int> turn(kTileVertices);
  for (int i = 0; i < kTileVertices; ++i) turn[order[i]] = i;
  std::ranges::sort(order, {}, [&](int index) { return std::pair(heights[index], turn[index]); });
  return order;
}

void keep_pits_and_passes(const MergeTree& tree, std::span<const Ticks> heights, Ticks prominence,
                          std::span<Rung> rungs) {
  // A pit as deep as a kept one, with no more than a ripple between them, has an equal claim.
  std::vector<bool> ranks(tree.basins.size());
  for (std::size_t i = 0; i < tree.basins.size(); ++i) {
    const Basin& basin = tree.basins[i];
    const bool prominent = basin.prominence >= prominence;
    ranks[i] = prominent ||
               (ranks[basin.into] && heights[tree.basins[basin.into].pit] == heights[basin.pit]);
    if (ranks[i] && basin.prominence > 0) keep_vertex(basin.pit, rungs);
    if (prominent && basin.pass >= 0) keep_vertex(basin.pass, rungs);
  }
}

// Water passes through a mesh along its edges, and each edge that the data lacks is the hypotenuse
// of a missing vertex. So no lake leaks if every hypotenuse is split that would join two basins
// below the level at which they truly meet.
void keep_rims(TileKey key, const MergeTree& tree, std::span<const Ticks> heights, Ticks prominence,
               std::span<const Ticks> distances, std::span<Rung> rungs) {
  // A basin that is too shallow to matter is part of the one that it spills into.
  std::vector<int> owner(tree.basins.size());
  for (int i = 0; i < std::ssize(owner); ++i) {
    const Basin& basin = tree.basins[i];
    const Ticks least = basin.on_border ? prominence / kBorderProminenceDivisor : prominence;
    owner[i] = basin.prominence >= std::max(least, 1) ? i : owner[basin.into];
  }
  for_each_vertex_top_down([&](Vertex v) {
    if (distances[vertex_index(v)] == 0) return;
    const auto [a, b] = diamond_of(v, is_flipped(key)).ends;
    const Ticks level = std::max(heights[vertex_index(a)], heights[vertex_index(b)]);
    int first = owner[tree.basin_of[vertex_index(a)]];
    int second = owner[tree.basin_of[vertex_index(b)]];
    while (first != second) {
      int& shallower = first > second ? first : second;
      const Basin& basin = tree.basins[shallower];
      if (heights[basin.pass] > level) return keep_vertex(vertex_index(v), rungs);
      shallower = owner[basin.into];
    }
  });
}

}  // namespace

void keep_topography(const Leaf& leaf, Ticks prominence, std::span<const Ticks> distances,
                     std::span<Rung> rungs) {
  if (prominence == 0) return keep_critical_points(leaf, distances, rungs);
  const MeshTile& tile = leaf.draft.tile;
  std::vector<Ticks> upside_down(kTileVertices);
  std::ranges::transform(tile.heights, upside_down.begin(), std::negate());
  for (const auto heights : std::array<std::span<const Ticks>, 2>{tile.heights, upside_down}) {
    std::vector<int> order = flooding_order(heights);
    keep_rims(tile.key, flood(heights, order, Links::kFinestMesh), heights, prominence, distances,
              rungs);
    // With the fewest links and voids as walls, a pit is as prominent as anyone could count it.
    std::erase_if(order, [&](int index) { return !leaf.draft.known(index); });
    keep_pits_and_passes(flood(heights, order, Links::kRowsAndColumns), heights, prominence, rungs);
  }
}

}  // namespace terrace::inline ingestion
