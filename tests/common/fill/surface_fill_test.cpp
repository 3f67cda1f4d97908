#include "terrace/fill/surface_fill.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "mesh_heights.hpp"
#include "terrace/fill/surface_raster.hpp"

namespace terrace::testing {
namespace {

Curve square_border() {
  return {CurveKind::kBorder, {{{-20, -20}}, {{20, -20}}, {{20, 20}}, {{-20, 20}}, {{-20, -20}}}};
}

// On a coarse lattice, so that many are on one line or one circle.
std::vector<Curve> tangled_curves(unsigned seed) {
  std::mt19937 random(seed);
  const auto coordinate = [&] { return static_cast<std::int64_t>(random() % 11) * 4 - 20; };
  std::vector<Curve> curves{square_border()};
  for (int i = 0; i < 15; ++i) {
    curves.push_back({CurveKind::kRidge});
    for (int j = 0; j < 4; ++j)
      curves.back().vertices.push_back(
          {{coordinate(), coordinate()}, {static_cast<double>(random() % 100)}});
  }
  return curves;
}

TEST(SurfaceFill, KeepsACurveThatDelaunayWouldCut) {
  const std::vector<Curve> curves{square_border(),
                                  {CurveKind::kRidge, {{{-18, 0}, {50}}, {{18, 0}, {50}}}},
                                  {CurveKind::kRavine, {{{0, -2}, {1}}, {{0, 2}, {1}}}}};
  const auto heights = mesh_heights(fill_surface(curves));
  for (int x = -18; x <= 18; ++x) EXPECT_NEAR(heights.at({x, 0}), 50, 1e-9);
  EXPECT_NEAR(heights.at({0, 2}), 1, 1e-9);
}

TEST(SurfaceFill, TheLastVertexAtASampleGivesItsHeight) {
  const std::vector<Curve> curves{
      square_border(), {CurveKind::kSummit, {{{3, 3}, {9}}}}, {CurveKind::kSpot, {{{3, 3}, {7}}}}};
  EXPECT_EQ(mesh_heights(fill_surface(curves)).at({3, 3}), 7);
}

TEST(SurfaceFill, CoversTheSquareOnceHoweverCurvesCross) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    const Mesh mesh = fill_surface(tangled_curves(seed));
    std::int64_t twice_area = 0;
    for (const auto& [a, b, c] : mesh.triangles) {
      const auto turn =
          turn_of(mesh.vertices[a].position, mesh.vertices[b].position, mesh.vertices[c].position);
      ASSERT_GT(turn, 0);
      twice_area += turn;
    }
    EXPECT_EQ(twice_area, 2 * 40 * 40);
    const Window all{-20, -20, 21, 21};
    std::vector<double> drawn(all.area());
    draw_ground(mesh, [](const Window&) { return true; }, all, 0, drawn);
    const auto heights = mesh_heights(mesh);
    ASSERT_EQ(heights.size(), drawn.size());
    for (const auto& [sample, metres] : heights)
      ASSERT_NEAR(drawn[all.offset_of(sample)], metres, 1e-4);
  }
}

// A shift changes the order of insertion.
TEST(SurfaceFill, BreaksTiesByPositionAlone) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    std::vector<Curve> curves = tangled_curves(seed);
    const auto before = mesh_heights(fill_surface(curves));
    for (Curve& curve : curves) {
      for (MeshVertex& vertex : curve.vertices) vertex.position.x += 500'000'013;
    }
    for (const auto& [sample, metres] : mesh_heights(fill_surface(curves))) {
      ASSERT_NEAR(before.at({sample.x - 500'000'013, sample.y}), metres, 1e-9);
    }
  }
}

TEST(GroundCut, LeavesOutAVoidAndMovesNoHeight) {
  const Window hole{-3, 2, 6, 5};
  for (unsigned seed = 0; seed < 20; ++seed) {
    const Mesh whole = fill_surface(tangled_curves(seed));
    const auto cut = mesh_heights(cut_to_ground(whole, [&](const Window& window) {
      return Window{-20, -20, 21, 21}.contains(window) && window.clipped(hole).empty();
    }));
    for (const auto& [sample, metres] : mesh_heights(whole)) {
      ASSERT_EQ(cut.contains(sample), !hole.contains(sample));
      if (cut.contains(sample)) {
        ASSERT_NEAR(cut.at(sample), metres, 1e-9);
      }
    }
  }
}

}  // namespace
}  // namespace terrace::testing
