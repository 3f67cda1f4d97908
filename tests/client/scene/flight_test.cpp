// Seeded camera paths and arrival orders. SceneRun audits each frame for cracks and for jumps.

#include <gtest/gtest.h>

#include <numbers>

#include "scene_run.hpp"

namespace terrace::testing {
namespace {

// Flies between random places at altitudes from `low` to `high`, and settles after some.
void fly_about(SceneRun& run, std::uint64_t seed, double low, double high) {
  std::mt19937_64 random(seed);
  const auto between = [&](double least, double most) {
    return least + (most - least) * static_cast<double>(random() % 10'000) / 10'000;
  };
  const Window& extent = run.dataset.extent;
  double worst = run.expect_settles_within_bound();
  for (int leg = 0; leg < 4; ++leg) {
    const double altitude = low * std::pow(high / low, between(0, 1));
    run.view.pixel_error = between(1, 5);
    run.view.exaggeration = random() % 3 == 0 ? 1.5 : 1;
    run.navigator.place({{between(static_cast<double>(extent.x0), static_cast<double>(extent.x1)),
                          between(static_cast<double>(extent.y0), static_cast<double>(extent.y1))},
                         altitude},
                        {between(0, 2 * std::numbers::pi), between(-1.5, -0.2)});
    for (int step = 0; step < 6; ++step) {
      run.navigator.fly({between(-0.2, 0.2), between(0, 0.5), between(-0.1, 0.1)});
      run.navigator.look({between(-0.3, 0.3), 0});
      run.step();
    }
    if (leg % 2 == 1) worst = std::max(worst, run.expect_settles_within_bound());
  }
  EXPECT_GT(run.audit.morphs(), 8);
  EXPECT_GT(worst, 0.1) << "the check saw no terrain";
}

TEST(Flight, OverAProjectedGrid) {
  for (const std::uint64_t seed : {1, 2, 3}) {
    SCOPED_TRACE(seed);
    SceneRun run(hill_pyramid(), seed);
    fly_about(run, seed, 650, 20'000);
    EXPECT_LE(run.scene.figures().tree_bytes, 8 * run.scene.figures().tree_vertices);
  }
}

TEST(Flight, OverVoidsMissingTilesAndSeveralRoots) {
  const TestPyramid pyramid(
      degree_grid({10, 47}, 1.0 / 1200), {-300, -100, 520, 300}, [](SamplePos p) {
        const bool lake = std::hypot(p.x - 250, p.y - 10) < 40;
        const bool corner = p.x < 10 && p.y < 5;
        return lake || corner || noise_at(3, p) < 0.002 ? NAN : hills(2, 3)(p);
      });
  for (const std::uint64_t seed : {4, 5}) {
    SCOPED_TRACE(seed);
    SceneRun run(pyramid, seed);
    fly_about(run, seed, 2000, 60'000);
  }
}

// Far inside a void, tiles and levels need not agree on the fill.
TEST(Flight, OverAnIslandStatesABoundThatIgnoresTheFill) {
  const TestPyramid pyramid(kUtmGrid, {0, 0, 600, 600}, [](SamplePos p) {
    return std::hypot(p.x - 300, p.y + p.x - 580) < 270 ? hills(7, 5)(p) : NAN;
  });
  SceneRun run(pyramid, 10);
  run.settle();
  EXPECT_LE(run.scene.figures().error_pixels, run.view.pixel_error);
  fly_about(run, 10, 3500, 20'000);
}

TEST(Flight, OverTilesOfNegativeLevels) {
  const TestPyramid pyramid(kUtmGrid, {0, 0, 513, 513}, hills(3), 1);
  SceneRun run(pyramid, 6);
  fly_about(run, 6, 650, 3000);
  EXPECT_EQ(run.feed.wishes().back().key.level, -1);
}

// Its last column is a cell short of its first, and no tile ends there.
TEST(Flight, AroundAGlobeWhoseTilesDoNotFitIt) {
  const TestPyramid pyramid(degree_grid({0, 90}, 0.5), {0, 0, 720, 361}, hills(4, 20));
  SceneRun run(pyramid, 7, 720);
  fly_about(run, 7, 200'000, 10'000'000);
  run.view.pixel_error = 1;
  run.navigator.place({{719, 150}, 400'000}, {0, -1});
  run.expect_settles_within_bound();
}

TEST(Flight, AroundAGlobeOfTwoRootSquares) {
  const TestPyramid pyramid(degree_grid({-180, 90}, 360.0 / 512), {0, 0, 513, 257},
                            [](SamplePos p) { return hills(5, 20)({p.x % 512, p.y}); });
  SceneRun run(pyramid, 8, 512);
  fly_about(run, 8, 200'000, 10'000'000);
  for (const GridPoint at : {GridPoint{511, 100}, GridPoint{100, 1}}) {
    run.navigator.place({at, 900'000}, {1, -1.2});
    run.expect_settles_within_bound();
  }
}

TEST(Flight, MorphsToEditsWhoseTilesArriveOneByOne) {
  TestPyramid pyramid(kUtmGrid, {0, 0, 513, 400}, hills(6));
  SceneRun run(pyramid, 9);
  run.navigator.place({{256, 330}, 1800}, {0, -0.6});
  run.expect_settles_within_bound();
  for (const double depth : {150.0, -600.0}) {
    const int morphs = run.audit.morphs();
    pyramid.edit({240, 236, 275, 270}, [&](SamplePos p) { return hills(6)(p) - depth; });
    EXPECT_GT(run.audit.pixel_error(run.world, run.view), run.view.pixel_error);
    run.expect_settles_within_bound();
    EXPECT_GT(run.audit.morphs(), morphs);
  }
}

}  // namespace
}  // namespace terrace::testing
