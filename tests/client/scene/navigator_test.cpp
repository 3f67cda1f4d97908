#include <gtest/gtest.h>

#include "scene_run.hpp"

namespace terrace::testing {
namespace {

double pixels_between(const Navigator& navigator, glm::dvec3 point, glm::dvec2 pixel) {
  return glm::distance(glm::dvec2(navigator.camera().project(point)), pixel);
}

// Runs `check` on a plane and on the ellipsoid, in perspective and as a map.
template <class Check>
void in_each_kind_of_view(Check check) {
  for (const GridGeometry& geometry : {kUtmGrid, degree_grid({10, 60}, 0.001)}) {
    const TestPyramid pyramid(geometry, {0, 0, 200, 200}, hills(1));
    for (const bool map : {false, true}) {
      SCOPED_TRACE(geometry.crs + (map ? " as a map" : ""));
      SceneRun run(pyramid, 1);
      run.navigator.set_map(map);
      run.navigator.frame(run.dataset, 1);
      run.settle();
      check(run.navigator, run);
    }
  }
}

TEST(Navigator, FramesTheWholeDatasetAndLittleElse) {
  in_each_kind_of_view([](Navigator& navigator, SceneRun& run) {
    const Camera camera = navigator.camera();
    double furthest = 0;
    for (const GridPoint corner : {GridPoint{0, 0}, {199, 0}, {0, 199}, {199, 199}}) {
      const glm::dvec2 share = glm::dvec2(camera.project(run.world.place({corner}))) / camera.size;
      furthest = std::max({furthest, std::abs(share.x - 0.5), std::abs(share.y - 0.5)});
    }
    EXPECT_GT(furthest, 0.35);
    EXPECT_LT(furthest, 0.5);
  });
}

TEST(Navigator, KeepsTheGroundUnderTheCursor) {
  in_each_kind_of_view([](Navigator& navigator, SceneRun& /*run*/) {
    const glm::dvec2 pixel{180, 130};
    ASSERT_TRUE(navigator.pick(pixel));
    const glm::dvec3 point = navigator.grip(pixel);
    EXPECT_LT(pixels_between(navigator, point, pixel), 0.01);
    const double beside = glm::distance(point, navigator.grip({185, 130}));
    for (int i = 0; i < 5; ++i) navigator.zoom(pixel, 0.7);
    EXPECT_LT(pixels_between(navigator, point, pixel), 0.5);
    EXPECT_LT(glm::distance(point, navigator.grip({185, 130})), beside / 3);
    navigator.drag(point, {100, 170});
    EXPECT_LT(pixels_between(navigator, point, {100, 170}), 0.5);
    navigator.orbit(point, {0.5, 0.1});
    EXPECT_LT(pixels_between(navigator, point, {100, 170}), 1);
    EXPECT_NEAR(navigator.bearing().heading, 0.5, 0.01);
  });
}

TEST(Navigator, NeverFliesIntoTheGround) {
  SceneRun run(hill_pyramid(), 1);
  run.navigator.place({{300, 300}, 900}, {0, 0});
  run.settle();
  for (int i = 0; i < 100; ++i) {
    run.navigator.fly({0, 5, -0.9});
    const Spot eye = run.world.locate(run.navigator.camera().eye);
    ASSERT_GT(eye.altitude, run.audit.frame().ground->at(eye.at).height.value + 1);
  }
}

TEST(SceneGround, GivesHeightsWithinTheirErrorAndKnowsVoids) {
  const TestPyramid pyramid(kUtmGrid, {0, 0, 200, 200},
                            [](SamplePos p) { return p == SamplePos{50, 60} ? NAN : hills(1)(p); });
  SceneRun run(pyramid, 1);
  run.settle();
  const SceneGround& ground = *run.audit.frame().ground;
  for (int i = 0; i < 200 * 200; ++i) {
    const SamplePos p{i % 200, i / 200};
    const GroundPoint point = ground.at(to_grid_point({p.x * kFineSample, p.y * kFineSample}));
    ASSERT_EQ(point.valid, !std::isnan(pyramid.height(p)));
    if (point.valid) {
      ASSERT_NEAR(point.height.value, pyramid.height(p), point.error.value);
    }
  }
  EXPECT_FALSE(ground.at({-3, 10}).valid);
}

TEST(World, HasTrueProportions) {
  const auto cell = [](const GridGeometry& geometry) {
    const World world({.geometry = geometry, .extent = {0, 0, 3, 3}});
    const glm::dvec3 first = world.place({{1, 1}});
    const Spot back = world.locate(world.place({{0.25, 2}, 5000}));
    EXPECT_LT(glm::length(glm::dvec3(back.at.x - 0.25, back.at.y - 2, back.altitude - 5000)), 1e-4);
    return glm::dvec2(glm::distance(first, world.place({{2, 1}})),
                      glm::distance(first, world.place({{1, 2}})));
  };
  // At 60 degrees north a degree is 55,800 m by 111,412 m, and Web Mercator doubles lengths.
  EXPECT_LT(glm::distance(cell(degree_grid({10, 60.001}, 0.001)), {55.8, 111.412}), 0.01);
  EXPECT_LT(
      glm::distance(cell({"EPSG:3857", false, 1, {0, 8'399'738}, {100, 0}, {0, -100}}), {50, 50}),
      0.2);
  EXPECT_LT(glm::distance(cell({"EPSG:2263", false, 0.3048, {1e6, 2e5}, {100, 0}, {0, -100}}),
                          {30.48, 30.48}),
            0.01);
}

}  // namespace
}  // namespace terrace::testing
