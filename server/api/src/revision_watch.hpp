#pragma once

#include <functional>
#include <list>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <thread>

#include "terrace/store/store.hpp"

namespace terrace::inline api {

// What a request must know of the store before any work is done for it.
struct StoreOutline {
  std::optional<std::uint64_t> stamp;
  std::map<std::string, DatasetHead, std::less<>> datasets;
  std::map<Bytes, Grant> grants;  // by the token's hash
};

struct StoreNews {
  std::shared_ptr<const StoreOutline> outline;
  std::set<std::string> datasets;  // that came, changed or went
  bool revoked = false;            // whether any token was
};

// Notices new revisions and revoked tokens, whichever process wrote them.
class RevisionWatch {
 public:
  // It is called on any thread, must not block, and returns false once it has no more use for news.
  using Listener = std::function<bool(const std::shared_ptr<const StoreNews>&)>;

  explicit RevisionWatch(Store& store);

  // Never waits. Null if the store may have changed since it was last read.
  std::shared_ptr<const StoreOutline> known_outline();
  // Reads the store if need be, and then tells the listeners what has changed.
  std::shared_ptr<const StoreOutline> outline();
  // The same, but a failure is logged, once, and gives null.
  std::shared_ptr<const StoreOutline> poke();
  void listen(Listener listener);
  // Ends the watch's own thread.
  void stop();

 private:
  void announce(StoreNews news);
  void run(const std::stop_token& stop);

  Store& store_;
  std::unique_ptr<ChangeFeed> feed_;
  std::timed_mutex reading_;  // held from reading the store to announcing, so news is in order
  std::mutex outline_mutex_;
  std::shared_ptr<const StoreOutline> outline_ = std::make_shared<StoreOutline>();
  std::atomic<bool> failing_ = false;
  std::mutex listeners_mutex_;
  std::list<Listener> listeners_;
  std::jthread thread_;
};

}  // namespace terrace::inline api
