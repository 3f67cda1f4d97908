#include "revision_watch.hpp"

#include <spdlog/spdlog.h>

#include <set>

#include "terrace/core/error.hpp"

namespace terrace {

RevisionWatch::RevisionWatch(Store& store)
    : store_(store), seen_(read()), thread_([this](const std::stop_token& stop) { run(stop); }) {}

void RevisionWatch::listen(Listener listener) {
  const std::lock_guard lock(mutex_);
  listeners_.push_back(std::move(listener));
}

void RevisionWatch::poke() {
  const std::lock_guard lock(mutex_);
  poked_ = true;
  wake_.notify_one();
}

void RevisionWatch::stop() {
  thread_ = {};
}

RevisionWatch::Revisions RevisionWatch::read() {
  Revisions revisions;
  for (const DatasetInfo& dataset : store_.snapshot()->datasets()) {
    revisions[dataset.name] = {dataset.identity, dataset.revision};
  }
  return revisions;
}

void RevisionWatch::run(const std::stop_token& stop) {
  constexpr std::chrono::milliseconds kPollInterval{50};
  constexpr int kPollsPerSweep = 200;
  bool failing = false;
  for (int polls = 1; !stop.stop_requested(); ++polls) {
    Revisions now = seen_;
    try {
      now = read();
      failing = false;
    } catch (const Error& error) {
      if (!std::exchange(failing, true)) spdlog::error("{}", error.what());
    }
    std::vector<std::pair<std::string, Revisions::mapped_type>> different;
    std::ranges::set_symmetric_difference(now, seen_, std::back_inserter(different));
    seen_ = std::move(now);
    std::set<std::string> names;
    for (const auto& [name, revision] : different) names.insert(name);
    // No dataset has the empty name. It finds the listeners that have gone.
    if (polls % kPollsPerSweep == 0) names.emplace();

    std::unique_lock lock(mutex_);
    for (const std::string& name : names) {
      listeners_.remove_if([&](const Listener& listener) { return !listener(name); });
    }
    wake_.wait_for(lock, stop, kPollInterval, [&] { return std::exchange(poked_, false); });
  }
}

}  // namespace terrace
