#pragma once

#include "frame_audit.hpp"
#include "terrace/scene/navigator.hpp"

namespace terrace::testing {

// A scene between a shuffled feed and an audit of every frame.
struct SceneRun {
  SceneRun(const TestPyramid& pyramid, std::uint64_t seed, std::int64_t turn = 0,
           SceneOptions options = {.threaded = false})
      : dataset(pyramid.dataset()),
        world(dataset),
        scene(world, dataset, options),
        feed(pyramid, seed),
        audit(pyramid, turn),
        navigator(world, {320, 240}) {
    navigator.frame(dataset, 1);
  }

  SceneUpdate step() {
    view.camera = navigator.camera();
    SceneUpdate update = scene.update(view, link_up ? feed.poll() : FeedNews{}, seconds += 0.2);
    if (update.wishes) feed.want(*update.wishes);
    if (update.frame) {
      EXPECT_EQ(update.phase, update.frame->moves ? 0 : 1);
      navigator.set_ground(update.frame->ground);
      audit.take(*update.frame);
    }
    return update;
  }

  void settle() {
    for (int steps = 0; steps == 0 || !scene.settled(); ++steps) {
      ASSERT_LT(steps, 400) << "the scene never settled";
      step();
    }
  }

  // Returns the error that brute force finds.
  double expect_settles_within_bound() {
    settle();
    const double error = audit.pixel_error(world, view);
    EXPECT_LE(error, view.pixel_error);
    EXPECT_LE(error, scene.figures().error_pixels + 0.01) << "the stated bound is broken";
    if (scene.figures().coarsening == 1) {
      EXPECT_LE(scene.figures().error_pixels, view.pixel_error);
    }
    return error;
  }

  DatasetInfo dataset;
  World world;
  Scene scene;
  ShuffledFeed feed;
  FrameAudit audit;
  Navigator navigator;
  SceneView view;
  double seconds = 0;
  bool link_up = true;
};

// Tiles on three levels; it ends inside one on each side.
inline const TestPyramid& hill_pyramid() {
  static const TestPyramid pyramid(kUtmGrid, {0, 0, 600, 530}, hills(1));
  return pyramid;
}

}  // namespace terrace::testing
