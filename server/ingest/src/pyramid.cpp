#include "pyramid.hpp"

#include <algorithm>
#include <climits>
#include <cmath>

#include "terrace/quadtree/mesh_stream.hpp"

namespace terrace::inline ingestion {
namespace {

constexpr int kHalf = kTileCells / 2;
constexpr int kQuadrantSide = kHalf + 1;
constexpr Vertex kCentre{kHalf, kHalf};

struct Quadrant {
  std::vector<Ticks> heights = std::vector<Ticks>(kQuadrantSide * kQuadrantSide);
  std::vector<Rung> rungs = std::vector<Rung>(kQuadrantSide * kQuadrantSide);
};

Vertex first_vertex_of(int quadrant) {
  return {(quadrant & 1) * kHalf, (quadrant >> 1) * kHalf};
}

Quadrant cut_quadrant(const MeshTile& tile, Vertex first, int stride) {
  Quadrant quadrant;
  for (int y = 0; y < kQuadrantSide; ++y) {
    for (int x = 0; x < kQuadrantSide; ++x) {
      const int from = vertex_index(first.x + x * stride, first.y + y * stride);
      quadrant.heights[y * kQuadrantSide + x] = tile.heights[from];
      quadrant.rungs[y * kQuadrantSide + x] = tile.rungs[from];
    }
  }
  return quadrant;
}

// A mesh stream leaves out voids that no mesh needs, but the stored border has their fill.
void restore_border(Quadrant& quadrant, const TileBorder& border) {
  for (int i = 0; i < kBorderVertices; i += 2) {
    const Vertex v = border_vertex(i);
    quadrant.heights[v.y / 2 * kQuadrantSide + v.x / 2] = border.heights[i];
  }
}

void paste_quadrant(WorkingTile& draft, const Quadrant& quadrant, Vertex first) {
  for (int y = 0; y < kQuadrantSide; ++y) {
    const int to = vertex_index(first.x, first.y + y);
    std::copy_n(&quadrant.heights[y * kQuadrantSide], kQuadrantSide, &draft.tile.heights[to]);
    std::copy_n(&quadrant.rungs[y * kQuadrantSide], kQuadrantSide, &draft.tile.rungs[to]);
    std::fill_n(&draft.provenance[to], kQuadrantSide, 0);
  }
}

void include_child(TileSummary& summary, const TileSummary& child) {
  const bool first = summary.valid_samples == 0;
  const int below = std::max(summary.levels_below, child.levels_below + 1);
  summary.valid_samples = (summary.valid_samples << 2 * (below - summary.levels_below)) +
                          (child.valid_samples << 2 * (below - child.levels_below - 1));
  summary.levels_below = below;
  summary.levels_to_source =
      std::max(first ? INT_MIN : summary.levels_to_source, child.levels_to_source + 1);
  summary.lowest = first ? child.lowest : std::min(summary.lowest, child.lowest);
  summary.highest = first ? child.highest : std::max(summary.highest, child.highest);
  summary.loss = std::max(summary.loss, child.loss);
  summary.floor = std::max(summary.floor, child.parent_floor);
  for (int k = 0; k < kTileShift; ++k) {
    summary.lattice_errors[k] = std::max(summary.lattice_errors[k], child.lattice_errors[k + 1]);
  }
}

// A triangle larger than a child is no further from the data than the child's two root triangles
// are, plus its distance from those, which is greatest at one of their corners.
void bound_new_vertices(const MeshTile& tile, int quadrant, Ticks child_error,
                        std::vector<Ticks>& errors) {
  const auto offset = [&](Vertex v) {
    const auto [a, b] = diamond_of(v, is_flipped(tile.key)).ends;
    const double ends = 1.0 * tile.heights[vertex_index(a)] + tile.heights[vertex_index(b)];
    return std::abs(tile.heights[vertex_index(v)] - ends / 2);
  };
  const auto raise = [&](Vertex v, double distance) {
    Ticks& error = errors[vertex_index(v)];
    error = std::max(error, round_error_up(child_error + distance));
  };
  raise(kCentre, offset(kCentre));
  const Vertex outer = kTileCorners[quadrant];
  for (const Vertex edge : {Vertex{kHalf, outer.y}, Vertex{outer.x, kHalf}}) {
    raise(edge, offset(edge));
    raise(kCentre, offset(edge));
  }
}

}  // namespace

Bytes pack_quadrant(const MeshTile& child) {
  const Quadrant quadrant = cut_quadrant(child, {0, 0}, 2);
  return pack(quadrant.heights, quadrant.rungs);
}

Rung highest_rung_below_parent(const MeshTile& child) {
  // The finest centres are the parents of all the other vertices that the parent lacks.
  Rung highest = 0;
  for (int y = 1; y < kTileCells; y += 2) {
    for (int x = 1; x < kTileCells; x += 2)
      highest = std::max(highest, child.rungs[vertex_index(x, y)]);
  }
  return highest;
}

std::optional<MeshTile> PyramidLevel::stored_tile(TileKey key) {
  const auto stored = store_.read(key, TilePart::kMesh);
  return stored ? std::optional(decode_whole(key, *stored, recent_)) : std::nullopt;
}

std::optional<WorkingTile> PyramidLevel::gather(TileKey key) {
  WorkingTile draft{.tile = {.key = key}};
  std::optional<MeshTile> old;
  for (int index = 0; index < 4; ++index) {
    const TileKey child = key.child(index);
    Quadrant quadrant;
    if (const auto fresh = quadrants_.take(child)) {
      unpack(*fresh, quadrant.heights, quadrant.rungs);
    } else if (const auto border = read_border(store_, child)) {
      if (!old) old = stored_tile(key);
      quadrant = old ? cut_quadrant(*old, first_vertex_of(index), 1)
                     : cut_quadrant(stored_tile(child).value(), {0, 0}, 2);
      restore_border(quadrant, *border);
    } else {
      continue;
    }
    paste_quadrant(draft, quadrant, first_vertex_of(index));
  }
  if (std::ranges::count(draft.provenance, kNoSource) == kTileVertices) return std::nullopt;
  return draft;
}

void PyramidLevel::measure(WorkingTile& draft) {
  MeshTile& tile = draft.tile;
  TileSummary& summary = draft.summary;
  std::vector<Ticks> errors(kTileVertices);
  RungErrors children{};
  for (int index = 0; index < 4; ++index) {
    const TileKey key = tile.key.child(index);
    const auto stored = store_.summary(key);
    if (!stored) continue;
    const TileSummary& child = *stored;
    include_child(summary, child);
    bound_new_vertices(tile, index, child.lattice_errors.back(), errors);
    const auto slices = list_slices(store_.require(key, TilePart::kMesh));
    std::ranges::transform(children, rung_errors_of(slices), children.begin(),
                           [](Ticks a, Ticks b) { return std::max(a, b); });
  }
  summary.lattice_errors.back() = errors[vertex_index(kCentre)];
  if (dataset_.mesh.lossy > 0) {
    // Where a vertex is not stored, the grid has the mesh's plane to the nearest step.
    const Ticks rounded = summary.loss + (Step::dividing(tile.heights).ticks() + 1) / 2;
    summary.lattice_errors[0] = std::max(summary.lattice_errors[0], rounded);
  }

  // Below the floor a query takes the children, whose corners must then be in every neighbour.
  for (const Vertex v : {kCentre, Vertex{kHalf, 0}, Vertex{0, kHalf}, Vertex{kTileCells, kHalf},
                         Vertex{kHalf, kTileCells}}) {
    tile.rungs[vertex_index(v)] = std::max(summary.floor, rung_covering(errors[vertex_index(v)]));
    // Topography is judged tile by tile, with the corners taken for granted.
    if (dataset_.mesh.kept_prominence) tile.rungs[vertex_index(v)] = kHighestRung;
  }
  saturate(tile.rungs);
  tile.errors = rung_errors_of(errors, tile.rungs, summary.loss);
  for (Rung rung = 0; rung <= kHighestRung; ++rung) {
    tile.errors[rung] = rung >= summary.floor ? std::max(tile.errors[rung], children[rung])
                                              : std::max(kLadder[rung], summary.lattice_errors[0]);
  }
}

VoidMask PyramidLevel::mask_of(const WorkingTile& draft) {
  if (draft.summary.solid()) {
    return VoidMask::uniform(Cover::kValid);
  }
  CellCovers cells(kTileCells * kTileCells, Cover::kVoid);
  for (int index = 0; index < 4; ++index) {
    const auto stored = store_.read(draft.tile.key.child(index), TilePart::kMask);
    if (!stored) continue;
    const CellCovers child = VoidMask::decode(*stored).covers(1);
    const Vertex first = first_vertex_of(index);
    for (int y = 0; y < kHalf; ++y) {
      std::copy_n(&child[y * kHalf], kHalf, &cells[(first.y + y) * kTileCells + first.x]);
    }
  }
  return VoidMask(std::move(cells));
}

std::set<TileKey> parents_to_rebuild(PyramidStore& store, const std::set<TileKey>& changed) {
  std::set<TileKey> parents;
  for (const TileKey key : changed) parents.insert(key.parent());
  const auto exists = [&](TileKey key) { return store.read(key, TilePart::kSummary).has_value(); };
  // Where a neighbour has no child to carry the shared border up, it takes it from this side.
  for (const TileKey key : changed) {
    for_each_around([&](int dx, int dy) {
      const TileKey other = key.neighbour(dx, dy);
      if (!parents.contains(other.parent()) && !exists(other) && exists(other.parent())) {
        parents.insert(other.parent());
      }
    });
  }
  return parents;
}

}  // namespace terrace::inline ingestion
