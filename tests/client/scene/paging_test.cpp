#include <gtest/gtest.h>

#include <thread>

#include "scene_run.hpp"

namespace terrace::testing {
namespace {

int rung_wished(const SceneRun& run, SamplePos over) {
  Rung finest = kHighestRung;
  for (const auto [key, rung] : run.feed.wishes()) {
    if (key.owned().contains(over)) finest = std::min(finest, rung);
  }
  return finest;
}

TEST(Paging, WantsMostOfWhatIsNearAndAhead) {
  SceneRun run(hill_pyramid(), 1);

  run.navigator.place({{128, 128}, 700}, {1.57, -0.2});
  run.settle();
  const int near = rung_wished(run, {128, 128});
  const int ahead = rung_wished(run, {580, 128});
  EXPECT_LT(near, ahead);

  run.navigator.look({3.14, 0});
  run.settle();
  EXPECT_GT(rung_wished(run, {580, 128}), ahead);
}

TEST(Paging, ForgetsWhatTheCameraLeavesBehind) {
  SceneRun run(hill_pyramid(), 2, 0, {.memory_bytes = 4 << 20, .threaded = false});
  run.navigator.place({{256, 256}, 2500}, {0, -1.5});
  run.settle();
  const SceneFigures near = run.scene.figures();
  const std::size_t triangles = run.audit.triangles();
  run.navigator.place({{256, 256}, 900'000}, {0, -1.5});
  run.settle();
  EXPECT_EQ(run.feed.wishes().size(), 1U);
  EXPECT_LT(run.scene.figures().tiles, near.tiles);
  EXPECT_LT(run.audit.triangles(), triangles / 10);
}

TEST(Paging, DefersSmallMovesAndKeepsTheBoundThroughThem) {
  SceneRun run(hill_pyramid(), 3);
  run.settle();
  run.navigator.place({{300, 400}, 1500}, {0, -0.5});
  run.settle();
  run.navigator.fly({0, 0.05, -0.04});
  run.navigator.look({0.08, 0});
  for (int i = 0; i < 3; ++i) EXPECT_FALSE(run.step().meshing_seconds);
  run.expect_settles_within_bound();

  run.navigator.look({0.08, 0});
  run.step();
  EXPECT_TRUE(run.step().meshing_seconds);
}

TEST(Paging, CoarsensToStayWithinItsMemoryAndSaysSo) {
  constexpr std::size_t kBudget = 1 << 20;
  SceneRun run(hill_pyramid(), 4, 0, {.memory_bytes = kBudget, .threaded = false});
  run.view.pixel_error = 0.25;
  run.settle();
  const SceneFigures& figures = run.scene.figures();
  EXPECT_LE(figures.memory_bytes, kBudget);
  EXPECT_GT(figures.coarsening, 1);
  EXPECT_LE(run.audit.pixel_error(run.world, run.view), figures.error_pixels);

  run.view.pixel_error = 8;
  run.settle();
  EXPECT_EQ(figures.coarsening, 1);
}

TEST(Paging, GoesOnWithoutTheLinkAndCatchesUp) {
  SceneRun run(hill_pyramid(), 5);
  run.settle();
  run.link_up = false;
  run.navigator.place({{300, 300}, 900}, {1, -0.5});
  for (int i = 0; i < 20; ++i) run.step();
  EXPECT_TRUE(run.scene.idle());
  EXPECT_FALSE(run.scene.settled());
  const double error = run.audit.pixel_error(run.world, run.view);
  EXPECT_GT(error, run.view.pixel_error);
  EXPECT_LE(error, run.scene.figures().error_pixels);

  run.link_up = true;
  run.expect_settles_within_bound();
}

TEST(Paging, SettlesOnAThreadOfItsOwn) {
  SceneRun run(hill_pyramid(), 6, 0, {});
  while (!run.scene.settled()) {
    run.step();
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  run.expect_settles_within_bound();
}

TEST(Paging, AMapTightensFasterThanItsScale) {
  SceneRun run(hill_pyramid(), 7);
  run.navigator.set_map(true);
  const auto tolerance_after_zoom = [&](double factor) {
    run.navigator.zoom(run.view.camera.size / 2.0, factor);
    run.expect_settles_within_bound();
    return run.scene.figures().error_pixels;
  };
  run.view.pixel_error = 8;
  run.navigator.frame(run.dataset, 1);
  run.settle();
  tolerance_after_zoom(1.0 / 4);
  // At 16 times the whole view's scale, the law halves the error on screen.
  const double scale = run.world.span() / 1000 / 16;
  EXPECT_LE(tolerance_after_zoom(scale / run.view.camera.map_scale), 4);
  EXPECT_NEAR(run.view.camera.map_scale, scale, 1e-9);
}

TEST(Horizon, HidesTheFarSideButNotAPeakThatRisesAboveIt) {
  const Frustum frustum{{.eye = {wgs84::kEquatorRadius + 1000, 0, 0}}};
  const auto hidden = [&](double metres_away, double height) {
    const double angle = metres_away / wgs84::kEquatorRadius;
    const glm::dvec3 top =
        (wgs84::kEquatorRadius + height) * glm::dvec3(std::cos(angle), std::sin(angle), 0);
    return frustum.past_horizon({top}, 1000, 0, height);
  };
  // From 1 km up the horizon is 113 km away, and from 4 km up 226 km.
  EXPECT_FALSE(hidden(110'000, 0));
  EXPECT_TRUE(hidden(120'000, 0));
  EXPECT_FALSE(hidden(335'000, 4000));
  EXPECT_TRUE(hidden(350'000, 4000));
}

}  // namespace
}  // namespace terrace::testing
