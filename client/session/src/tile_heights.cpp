#include "tile_heights.hpp"

#include "terrace/quadtree/error_saturation.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/quadtree/nearest_vertex.hpp"
#include "terrace/quadtree/vertex_error.hpp"

namespace terrace::inline session {
namespace {

constexpr int kHalfTile = kTileCells / 2;

// Marks the corners of each cell that has ground.
void mark_corners(TileHeights& tile) {
  for (int y = 0; y < kTileCells; ++y) {
    for (int x = 0; x < kTileCells; ++x) {
      if (tile.covers[y * kTileCells + x] == Cover::kVoid) continue;
      for (int corner = 0; corner < 4; ++corner)
        tile.known[vertex_index(x + corner % 2, y + corner / 2)] = 1;
    }
  }
}

void take_quadrant(const TileHeights& child, Vertex first, TileHeights& parent) {
  for (int y = 0; y <= kHalfTile; ++y) {
    for (int x = 0; x <= kHalfTile; ++x) {
      const int from = vertex_index(2 * x, 2 * y);
      const int to = vertex_index(first.x + x, first.y + y);
      // On a border the child that has ground there wins.
      if (parent.known[to] == 0) parent.heights[to] = child.heights[from];
      parent.known[to] |= child.known[from];
      if (x == kHalfTile || y == kHalfTile) continue;
      const Cover* cell = &child.covers[2 * y * kTileCells + 2 * x];
      const bool alike =
          cell[0] == cell[1] && cell[0] == cell[kTileCells] && cell[0] == cell[kTileCells + 1];
      parent.covers[(first.y + y) * kTileCells + first.x + x] = alike ? cell[0] : Cover::kMixed;
    }
  }
}

// The furthest that a child's ground lies from its parent's surface.
Ticks distance_of(const TileHeights& child, Vertex first, const TileHeights& parent) {
  const auto height = [&](int x, int y) {
    return 1.0 * parent.heights[vertex_index(first.x + x, first.y + y)];
  };
  double worst = 0;
  for (int y = 0; y < kTileSide; ++y) {
    for (int x = 0; x < kTileSide; ++x) {
      if (child.known[vertex_index(x, y)] == 0) continue;
      const int left = x / 2;
      const int right = (x + 1) / 2;
      const bool main = has_main_diagonal(left, y / 2);
      const double surface =
          (height(main ? left : right, y / 2) + height(main ? right : left, (y + 1) / 2)) / 2;
      worst = std::max(worst, std::abs(child.heights[vertex_index(x, y)] - surface));
    }
  }
  return round_error_up(worst);
}

}  // namespace

bool TileHeights::exists() const {
  return std::ranges::count(covers, Cover::kVoid) < std::ssize(covers);
}

void TileHeights::fill() {
  if (std::ranges::count(known, 0) == 0 || std::ranges::count(known, 1) == 0) return;
  const std::vector<Vertex> nearest = nearest_known(known);
  for (int i = 0; i < kTileVertices; ++i) heights[i] = heights[vertex_index(nearest[i])];
}

TileHeights heights_of_sent(const FedTile& tile, TileKey key, Step step) {
  if (!tile.facts.exists) return {};
  const Patch patch = decode_mesh(key, {}, *tile.mesh);
  TileHeights sent{
      .heights = heights_of(patch, step.ticks()),
      .covers =
          (tile.mask ? VoidMask::decode(*tile.mask) : VoidMask::uniform(Cover::kValid)).covers(),
      .error = round_error_up(1.0 * patch.error() + step.ticks())};
  for (Ticks& height : sent.heights) height -= height % step.ticks();
  mark_corners(sent);
  return sent;
}

TileHeights parent_of(const std::array<std::shared_ptr<const TileHeights>, 4>& children) {
  const auto first_of = [](int quadrant) {
    return Vertex{quadrant % 2 * kHalfTile, quadrant / 2 * kHalfTile};
  };
  TileHeights parent;
  for (int quadrant = 0; quadrant < 4; ++quadrant) {
    if (children[quadrant]) take_quadrant(*children[quadrant], first_of(quadrant), parent);
  }
  mark_corners(parent);
  parent.fill();
  for (int quadrant = 0; quadrant < 4; ++quadrant) {
    const auto& child = children[quadrant];
    if (!child) continue;
    const double distance = distance_of(*child, first_of(quadrant), parent);
    parent.error = std::max(parent.error, round_error_up(child->error + distance));
    parent.own_error = std::max(parent.own_error, round_error_up(child->own_error + distance));
    parent.levels_below = std::max(parent.levels_below, child->levels_below + 1);
    parent.children |= static_cast<std::uint8_t>(1 << quadrant);
  }
  return parent;
}

FedTile coded_tile(const TileHeights& tile, TileKey key, Step step, const Window& cells) {
  MeshTile mesh{key, step, tile.heights};
  const std::vector<Ticks> distances = measure_errors(mesh, tile.known, 0);
  // The error that the heights came with is in the bounds, but no vertex would mend it.
  std::ranges::transform(distances, mesh.rungs.begin(), [&](Ticks distance) {
    return distance == 0 ? Rung{0} : rung_covering(round_error_up(1.0 * distance + tile.own_error));
  });
  saturate(mesh.rungs);
  mesh.errors = rung_errors_of(distances, mesh.rungs, 0);
  for (Ticks& error : mesh.errors) error = round_error_up(1.0 * error + tile.error);
  const auto [lowest, highest] = std::ranges::minmax(tile.heights);
  FedTile coded{{key, true, rung_covering(tile.own_error), tile.children, lowest, highest},
                std::make_shared<const Bytes>(encode_mesh(mesh))};
  CellCovers covers = tile.covers;
  for (int i = 0; i < std::ssize(covers); ++i) {
    if (!cells.contains(SamplePos{i % kTileCells, i / kTileCells})) covers[i] = Cover::kValid;
  }
  if (std::ranges::count(covers, Cover::kValid) < std::ssize(covers))
    coded.mask = std::make_shared<const Bytes>(VoidMask(std::move(covers)).encode());
  return coded;
}

}  // namespace terrace::inline session
