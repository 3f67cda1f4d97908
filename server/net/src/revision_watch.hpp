#pragma once

#include <condition_variable>
#include <functional>
#include <list>
#include <map>
#include <mutex>
#include <string>
#include <thread>

#include "terrace/store/store.hpp"

namespace terrace {

// Notices new revisions, whichever process wrote them.
class RevisionWatch {
 public:
  // Called on the watch's thread with a dataset that changed or went. It must not block, and
  // returns false once it has no more use for news.
  using Listener = std::function<bool(const std::string& dataset)>;

  explicit RevisionWatch(Store& store);

  void listen(Listener listener);
  // Looks now, without waiting for the next poll.
  void poke();
  // No listener is called after this.
  void stop();

 private:
  using Revisions = std::map<std::string, std::pair<std::uint64_t, std::uint64_t>>;

  Revisions read();
  void run(const std::stop_token& stop);

  Store& store_;
  Revisions seen_;
  std::mutex mutex_;
  std::condition_variable_any wake_;
  bool poked_ = false;
  std::list<Listener> listeners_;
  std::jthread thread_;
};

}  // namespace terrace
