// The compact trees and the error in a seam, on the tiles of a real pyramid.

#include <gtest/gtest.h>

#include "scene_run.hpp"
#include "terrace/quadtree/lattice.hpp"

namespace terrace::testing {
namespace {

Patch patch_at(const TestPyramid& pyramid, TileKey key, Rung rung) {
  const SharedBytes mesh = pyramid.tile(key).mesh;
  return decode_mesh(key, {}, ByteView(*mesh).first(last_slice_at(list_slices(*mesh), rung).end));
}

TEST(CompactTree, HoldsExactlyThePatch) {
  for (const TileKey key : {TileKey{0, 1, 0}, TileKey{0, 1, 1}, TileKey{1, 0, 0}}) {
    for (const Rung rung : {Rung{0}, rung_within(5 * kTicksPerMetre), kHighestRung}) {
      const Patch patch = patch_at(hill_pyramid(), key, rung);
      const CompactTree tree(patch);
      const Lattice lattice = lattice_of(patch);
      std::size_t found = 0;
      for (int i = 0; i < kTileVertices; ++i) {
        const SamplePos p = key.position(i % kTileSide, i / kTileSide);
        const FinePoint point{p.x * kFineSample, p.y * kFineSample};
        ASSERT_EQ(tree.height_at(point), lattice.heights[i]);
        found += tree.find(point) == lattice.heights[i] ? 1 : 0;
      }
      EXPECT_EQ(found, patch.vertices.size());
    }
  }
}

TEST(CompactTree, TakesAtMostEightBytesAVertexEvenInCentimetres) {
  const TestPyramid pyramid(kUtmGrid, {0, 0, 257, 257},
                            [](SamplePos p) { return std::round(hills_at(1, p) * 100) / 100; });
  for (const Rung rung : {Rung{0}, rung_within(5 * kTicksPerMetre)}) {
    const CompactTree tree(patch_at(pyramid, {}, rung));
    EXPECT_LE(tree.memory_bytes(), 8 * tree.vertex_count());
  }
}

std::vector<Panel> two_by_two(const std::array<Rung, 4>& drawn, const std::array<Rung, 4>& held) {
  std::vector<Panel> panels;
  for (int quadrant = 0; quadrant < 4; ++quadrant) {
    const TileKey key = TileKey{1, 0, 0}.child(quadrant);
    panels.push_back({key,
                      std::make_shared<CompactTree>(patch_at(hill_pyramid(), key, held[quadrant])),
                      drawn[quadrant]});
  }
  exchange_borders(panels, 1);
  return panels;
}

double most_moved(const PanelMesh& mesh) {
  return std::ranges::max(mesh.border, {}, &PanelMesh::BorderVertex::moved).moved;
}

// In ticks, over all samples of a level-0 panel.
double true_error(const PanelMesh& mesh) {
  Lattice lattice{mesh.key, std::vector<double>(kTileVertices, NAN)};
  const SamplePos first = mesh.key.position(0, 0);
  for (const PanelVertex& v : mesh.vertices) {
    lattice.heights[((v.at.y >> kFineShift) - first.y) * kTileSide + (v.at.x >> kFineShift) -
                    first.x] = v.height;
  }
  double worst = 0;
  for_each_vertex_top_down([&](Vertex v) {
    const auto [a, b] = diamond_of(v, is_flipped(mesh.key)).ends;
    double& height = lattice.heights[vertex_index(v)];
    if (std::isnan(height)) {
      height = (lattice.heights[vertex_index(a)] + lattice.heights[vertex_index(b)]) / 2;
    }
    const double truth = hill_pyramid().height(mesh.key.position(v.x, v.y)) * kTicksPerMetre;
    worst = std::max(worst, std::abs(height - truth));
  });
  return worst;
}

TEST(Seam, AtMostDoublesAPanelsError) {
  std::mt19937_64 random(1);
  double most = 0;
  for (int round = 0; round < 12; ++round) {
    std::array<Rung, 4> rungs{};
    for (Rung& rung : rungs)
      rung = static_cast<Rung>(rung_within(2 * kTicksPerMetre) + random() % 9);
    for (const Panel& panel : two_by_two(rungs, rungs)) {
      const PanelMesh mesh = extract_mesh(panel);
      const Ticks own = panel.tree->error(panel.rung);
      EXPECT_LE(most_moved(mesh), own);
      EXPECT_LE(true_error(mesh), own + most_moved(mesh));
      most = std::max(most, most_moved(mesh));
    }
  }
  EXPECT_GT(most, 0);
}

TEST(Seam, AddsNoErrorOnceTheTrueHeightsHaveArrived) {
  const Rung fine = rung_within(2 * kTicksPerMetre);
  const Rung coarse = rung_within(50 * kTicksPerMetre);
  const std::array drawn{fine, coarse, coarse, coarse};
  const PanelMesh before = extract_mesh(two_by_two(drawn, drawn)[1]);
  const PanelMesh after = extract_mesh(two_by_two(drawn, {fine, fine, fine, fine})[1]);
  EXPECT_EQ(before.triangles, after.triangles);
  EXPECT_GT(most_moved(before), 0);
  EXPECT_EQ(most_moved(after), 0);
  EXPECT_LE(true_error(after), kLadder[coarse]);
}

}  // namespace
}  // namespace terrace::testing
