#include "leaf_ranking.hpp"

#include <algorithm>
#include <cmath>

#include "constraints.hpp"
#include "error_indicator.hpp"
#include "lossy.hpp"
#include "terrace/quadtree/error_saturation.hpp"
#include "topography.hpp"

namespace terrace::inline ingestion {
namespace {

Leaf place_leaf(const WorkingTile& draft, std::span<const std::uint8_t> measured,
                const DatasetInfo& dataset) {
  const TileKey key = draft.tile.key;
  const double spacing = std::ldexp(1.0, key.level);
  const GridPoint first{spacing * key.x * kTileCells, spacing * key.y * kTileCells};
  GridGeometry ground = dataset.geometry;
  ground.origin = ground.to_map(first);
  ground.column = {ground.column.x * spacing, ground.column.y * spacing};
  ground.row = {ground.row.x * spacing, ground.row.y * spacing};
  const auto vertex_at = [&](std::int64_t sample, double from) {
    return std::llround(std::ceil((static_cast<double>(sample) - from) / spacing));
  };
  const Window& extent = dataset.extent;
  const Window inside{vertex_at(extent.x0, first.x), vertex_at(extent.y0, first.y),
                      vertex_at(extent.x1, first.x), vertex_at(extent.y1, first.y)};
  return {draft, measured, ground, inside};
}

// Leaves of two levels judge topography apart, and would keep different vertices on the border that
// they share. So the finer one keeps all that the coarser one has there, and nothing between them.
void keep_coarser_borders(const Leaf& leaf, std::vector<Rung>& kept) {
  const auto is_between = [&](int i) { return leaf.draft.known(i) && leaf.measured[i] == 0; };
  for (const Vertex along : {Vertex{1, 0}, Vertex{0, 1}}) {
    for (const int across : {0, kTileCells}) {
      std::vector<int> side(kTileSide);
      for (int i = 0; i <= kTileCells; ++i)
        side[i] = vertex_index(along.x * i + along.y * across, along.y * i + along.x * across);
      if (std::ranges::none_of(side, is_between)) continue;
      for (const int i : side) {
        if (leaf.measured[i] != 0) kept[i] = kHighestRung;
      }
    }
  }
  saturate(kept);
  for (int i = 0; i < kTileVertices; ++i) {
    if (is_between(i)) kept[i] = 0;
  }
}

// Returns each vertex's error, as `measure_errors` does.
std::vector<Ticks> rank_by_settings(WorkingTile& draft, const Leaf& leaf,
                                    const DatasetInfo& dataset) {
  const MeshSettings& settings = dataset.mesh;
  const std::vector<Ticks> distances = measure_errors(draft.tile, leaf.measured, 0);
  std::vector<double> importance = indicate_errors(leaf, settings.indicator, distances);
  weigh_constraints(leaf, settings, importance);

  const LossyRule rule(draft, leaf.measured, dataset);
  std::vector<Ticks> errors(kTileVertices);
  std::vector<Rung> rungs(kTileVertices);
  for (int i = 0; i < kTileVertices; ++i) {
    std::tie(errors[i], rungs[i]) = rule.judge(i, distances[i], importance[i]);
  }
  if (settings.kept_prominence && rule.has_new_heights()) {
    keep_topography(leaf, *settings.kept_prominence, distances, rungs);
    if (dataset.layered() && *settings.kept_prominence > 0) keep_coarser_borders(leaf, rungs);
  }
  draft.summary.loss = rule.bound();
  draft.summary.step = rule.coarsest_step();
  draft.tile.rungs = std::move(rungs);
  return errors;
}

}  // namespace

void rank_leaf(WorkingTile& draft, std::span<const std::uint8_t> measured,
               const DatasetInfo& dataset) {
  MeshTile& tile = draft.tile;
  std::vector<Ticks> errors;
  if (dataset.mesh.plain()) {
    errors = measure_errors(tile, measured, draft.summary.loss);
    std::ranges::transform(errors, tile.rungs.begin(),
                           [](Ticks error) { return rung_covering(error); });
  } else {
    errors = rank_by_settings(draft, place_leaf(draft, measured, dataset), dataset);
  }
  saturate(tile.rungs);
  tile.errors = rung_errors_of(errors, tile.rungs, draft.summary.loss);
  draft.summary.lattice_errors = lattice_errors_of(errors, draft.summary.loss);
}

std::vector<Window> windows_to_rank_again(const DatasetInfo& dataset, const Window& old_extent) {
  if (dataset.mesh.coast_weight == 1 || old_extent.empty()) return {};
  // What was the edge of the extent may now be the edge of a void.
  const auto [x0, y0, x1, y1] = old_extent;
  std::vector<Window> sides{
      {x0 - 1, y0, x0, y1}, {x1, y0, x1 + 1, y1}, {x0, y0 - 1, x1, y0}, {x0, y1, x1, y1 + 1}};
  std::erase_if(sides, [&](const Window& side) { return !dataset.extent.contains(side); });
  return sides;
}

}  // namespace terrace::inline ingestion
