#include "terrace/scene/scene.hpp"

#include <algorithm>
#include <chrono>
#include <future>
#include <glm/geometric.hpp>
#include <iterator>
#include <utility>

#include "meshing_thread.hpp"

namespace terrace::inline scene {
namespace {

// A map is chosen for every camera within these of the one given, and is kept until they are
// passed: Pajarola's deferred updates. Travel is a share of the distance to the ground.
constexpr double kTurnRadians = 0.1;
constexpr double kTravelShare = 0.08;
constexpr double kMapMarginPixels = 64;

bool covers(const SceneTask& task, const SceneView& view) {
  const Camera& then = task.view.camera;
  const Camera& now = view.camera;
  if (task.view == view) return true;
  if (then.is_map() || now.is_map() || then.size != now.size ||
      task.view.pixel_error != view.pixel_error || task.view.exaggeration != view.exaggeration) {
    return false;
  }
  const double trace = glm::dot(then.right, now.right) + glm::dot(then.up, now.up) +
                       glm::dot(then.forward, now.forward);
  return (trace - 1) / 2 >= std::cos(task.frustum.turn) &&
         glm::distance(then.eye, now.eye) <= task.frustum.travel;
}

}  // namespace

struct Scene::State {
  SceneOptions options;
  DatasetInfo dataset;
  SceneMap map;
  MeshingThread thread;  // after `map`, so that it ends first
  std::future<SceneStep> running;
  std::optional<SceneTask> last;  // without its news
  FeedNews news;                  // since then
  std::optional<SceneFrame> waiting;
  std::shared_ptr<const SceneGround> ground;
  SceneFigures figures;
  bool unfinished = false;
  bool stale = true;
  double morph_start = 0;
  double phase = 1;

  void gather(FeedNews more) {
    if (more.dataset && *more.dataset != dataset) news.dataset = dataset = *more.dataset;
    std::ranges::move(more.tiles, std::back_inserter(news.tiles));
    news.settled = more.settled;
  }

  void collect(SceneUpdate& update) {
    if (!running.valid() ||
        running.wait_for(std::chrono::seconds(0)) == std::future_status::timeout) {
      return;
    }
    SceneStep step = running.get();
    if (step.wishes) news.settled = last->news.settled = false;
    update.wishes = std::move(step.wishes);
    update.meshing_seconds = step.seconds;
    if (step.frame) waiting = std::move(step.frame);
    if (step.figures) figures = *step.figures;
    unfinished = step.unfinished;
  }

  void advance(SceneUpdate& update, double seconds) {
    if (phase < 1) phase = std::min(1.0, (seconds - morph_start) / options.morph_seconds);
    if (phase == 1 && waiting) {
      update.frame = std::exchange(waiting, std::nullopt);
      ground = update.frame->ground;
      morph_start = seconds;
      phase = update.frame->moves && options.morph_seconds > 0 ? 0 : 1;
    }
    update.phase = phase * phase * (3 - 2 * phase);
  }

  void launch(const SceneView& view) {
    stale = !last || !covers(*last, view) || news.dataset || !news.tiles.empty() ||
            (news.settled && !last->news.settled);
    // The next frame is made during the second half of this one's morph.
    const bool may_mesh = !waiting && phase >= 0.5;
    if (running.valid() || !(stale || (unfinished && may_mesh))) return;
    if (!last || !covers(*last, view)) {
      const Camera& camera = view.camera;
      const double clearance = ground ? ground->clearance(camera.eye) : 0;
      last = {view,
              {camera, kTurnRadians,
               camera.is_map() ? kMapMarginPixels * camera.map_scale : kTravelShare * clearance},
              clearance};
    }
    last->may_mesh = may_mesh;
    last->news.settled = news.settled;
    SceneTask task = *last;
    task.news = std::exchange(news, last->news);
    std::packaged_task<SceneStep()> step(
        [this, task = std::move(task)]() mutable { return map.step(std::move(task)); });
    running = step.get_future();
    if (options.threaded) {
      thread.start(std::move(step));
    } else {
      step();
    }
  }
};

Scene::Scene(const World& world, const DatasetInfo& dataset, const SceneOptions& options)
    : state_(std::make_unique<State>(options, dataset,
                                     SceneMap(world, dataset, options.memory_bytes))) {}

Scene::~Scene() = default;

SceneUpdate Scene::update(const SceneView& view, FeedNews news, double seconds) {
  SceneUpdate update;
  state_->gather(std::move(news));
  state_->collect(update);
  state_->advance(update, seconds);
  state_->launch(view);
  return update;
}

bool Scene::idle() const {
  return !state_->stale && !state_->unfinished && !state_->running.valid() && !state_->waiting &&
         state_->phase == 1;
}

bool Scene::settled() const {
  return idle() && state_->news.settled;
}

const SceneFigures& Scene::figures() const {
  return state_->figures;
}

}  // namespace terrace::inline scene
