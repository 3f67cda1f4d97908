#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "terrace/http/application.hpp"

namespace terrace::inline api {

// Threads that serve lines of tasks in turn, and that no one line can fill. A connection has one
// task at a time, so the limit on connections bounds the lines.
class WorkQueue {
 public:
  WorkQueue(std::size_t threads, std::size_t threads_per_line);
  ~WorkQueue() { stop(); }

  void post(const std::string& line, Task task);
  [[nodiscard]] std::size_t waiting();
  // Waits for the tasks that are running, and drops the rest.
  void stop();

 private:
  struct Line {
    std::deque<Task> tasks;
    std::size_t running = 0;
    bool has_turn = false;
  };
  using Lines = std::map<std::string, Line>;

  void give_turn(Lines::iterator line);
  void work(const std::stop_token& stop);

  std::size_t threads_per_line_;
  std::mutex mutex_;
  // The last to rest is woken first, since its map projections are already loaded.
  std::vector<std::condition_variable_any*> resting_;
  Lines lines_;
  std::deque<Lines::iterator> turns_;
  std::size_t waiting_ = 0;
  std::vector<std::jthread> threads_;
};

}  // namespace terrace::inline api
