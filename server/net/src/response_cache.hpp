#pragma once

#include <array>
#include <list>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "http.hpp"
#include "metrics.hpp"
#include "revision_watch.hpp"

namespace terrace {

// A response as it goes on the wire.
struct ReadyResponse {
  ReadyResponse(Route kind, HttpResponse response);

  Route route;
  int status;
  std::string head;  // the status line and the headers that do not depend on the connection
  std::string body;
};
using SharedResponse = std::shared_ptr<const ReadyResponse>;

// Responses about one dataset, each good for as long as that is at the same revision. It checks no
// token. Threads may share one.
class ResponseCache {
 public:
  explicit ResponseCache(std::size_t capacity_bytes) : shard_bytes_(capacity_bytes / kShards) {}

  // Null if there is none. It may be a 304.
  SharedResponse find(const HttpRequest& request, const StoreOutline& outline);
  // Makes the response ready, and keeps it if that is safe. `dataset` is from before it was made.
  SharedResponse offer(const HttpRequest& request, const DatasetHead& dataset, Route route,
                       HttpResponse response);

 private:
  static constexpr std::size_t kShards = 16;

  struct Entry {
    std::string key;
    DatasetHead dataset;
    std::string tag;
    SharedResponse whole;
    SharedResponse not_modified;
    std::size_t size = 0;
  };
  struct Shard {
    std::mutex mutex;
    std::list<Entry> oldest_first;
    std::unordered_map<std::string_view, std::list<Entry>::iterator> by_key;
    std::size_t size = 0;

    void drop(std::list<Entry>::iterator entry);
  };

  Shard& shard_of(const std::string& key) {
    return shards_[std::hash<std::string>()(key) % kShards];
  }

  std::size_t shard_bytes_;
  std::array<Shard, kShards> shards_;
};

}  // namespace terrace
