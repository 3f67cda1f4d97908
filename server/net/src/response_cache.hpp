#pragma once

#include <array>
#include <memory>
#include <mutex>

#include "http.hpp"
#include "metrics.hpp"
#include "revision_watch.hpp"
#include "terrace/base/lru.hpp"

namespace terrace {

// A response as it goes on the wire.
struct ReadyResponse {
  ReadyResponse(RequestKind kind, HttpResponse response);

  RequestKind route;
  int status;
  std::string head;  // the status line and the headers that do not depend on the connection
  std::string body;
};
using SharedResponse = std::shared_ptr<const ReadyResponse>;

// Responses about one dataset, each good for as long as that is at the same revision. It checks no
// token. Threads may share one.
class ResponseCache {
 public:
  explicit ResponseCache(std::size_t capacity_bytes);

  // Null if there is none. It may be a 304.
  SharedResponse find(const HttpRequest& request, const StoreOutline& outline);
  // Makes the response ready, and keeps it if that is safe. `dataset` is from before it was made.
  SharedResponse offer(const HttpRequest& request, const DatasetHead& dataset, RequestKind route,
                       HttpResponse response);

 private:
  static constexpr std::size_t kShards = 16;

  struct Entry {
    DatasetHead dataset;
    std::string tag;
    SharedResponse whole;
    SharedResponse not_modified;
  };
  struct Shard {
    std::mutex mutex;
    Lru<std::string, Entry> entries;
  };

  Shard& shard_of(const std::string& key) {
    return shards_[std::hash<std::string>()(key) % kShards];
  }

  std::array<Shard, kShards> shards_;
};

}  // namespace terrace
