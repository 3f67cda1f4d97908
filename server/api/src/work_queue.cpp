#include "work_queue.hpp"

#include <utility>

#include "service.hpp"

namespace terrace::inline api {

WorkQueue::WorkQueue(std::size_t threads, std::size_t threads_per_line)
    : threads_per_line_(threads_per_line), threads_(threads) {
  for (std::jthread& thread : threads_) {
    thread = std::jthread([this](const std::stop_token& stop) { work(stop); });
  }
}

void WorkQueue::post(const std::string& line, Task task) {
  const std::lock_guard lock(mutex_);
  const auto place = lines_.try_emplace(line).first;
  place->second.tasks.push_back(std::move(task));
  ++waiting_;
  give_turn(place);
}

std::size_t WorkQueue::waiting() {
  const std::lock_guard lock(mutex_);
  return waiting_;
}

void WorkQueue::stop() {
  for (std::jthread& thread : threads_) thread.request_stop();
  threads_.clear();
  turns_.clear();
  lines_.clear();
}

void WorkQueue::give_turn(Lines::iterator line) {
  auto& [tasks, running, has_turn] = line->second;
  if (has_turn || tasks.empty() || running == threads_per_line_) return;
  has_turn = true;
  turns_.push_back(line);
  if (resting_.empty()) return;
  resting_.back()->notify_one();
  resting_.pop_back();
}

void WorkQueue::work(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  std::condition_variable_any wake;
  const auto has_work = [&] {
    std::erase(resting_, &wake);
    if (turns_.empty()) resting_.push_back(&wake);
    return !turns_.empty();
  };
  while (wake.wait(lock, stop, has_work) && !stop.stop_requested()) {
    const Lines::iterator line = turns_.front();
    turns_.pop_front();
    auto& [tasks, running, has_turn] = line->second;
    Task task = std::move(tasks.front());
    tasks.pop_front();
    --waiting_;
    ++running;
    has_turn = false;
    give_turn(line);
    lock.unlock();
    try {
      std::exchange(task, nullptr)();
    } catch (const std::exception& exception) {
      explain(exception);
    }
    lock.lock();
    if (--running == 0 && tasks.empty()) {
      lines_.erase(line);
    } else {
      give_turn(line);
    }
  }
  std::erase(resting_, &wake);
}

}  // namespace terrace::inline api
