#pragma once

#include <pthread.h>

#include <condition_variable>
#include <future>
#include <mutex>
#include <thread>
#include <utility>

#include "scene_map.hpp"

namespace terrace::inline scene {

// Runs one step at a time.
class MeshingThread {
 public:
  void start(std::packaged_task<SceneStep()> step) {
    const std::lock_guard lock(mutex_);
    next_ = std::move(step);
    changed_.notify_one();
  }

 private:
  void serve(const std::stop_token& stop) {
#ifdef SCHED_BATCH
    // Or waking this thread may take the processor from the one that draws.
    const sched_param usual_share{};
    pthread_setschedparam(pthread_self(), SCHED_BATCH, &usual_share);
#endif
    std::unique_lock lock(mutex_);
    while (changed_.wait(lock, stop, [this] { return next_.valid(); })) {
      std::packaged_task<SceneStep()> step = std::exchange(next_, {});
      lock.unlock();
      step();
      lock.lock();
    }
  }

  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::packaged_task<SceneStep()> next_;
  std::jthread thread_{[this](const std::stop_token& stop) { serve(stop); }};
};

}  // namespace terrace::inline scene
