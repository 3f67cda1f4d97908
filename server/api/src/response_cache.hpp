#pragma once

#include <array>
#include <memory>
#include <mutex>

#include "metrics.hpp"
#include "revision_watch.hpp"
#include "terrace/base/lru.hpp"
#include "terrace/http/ready_response.hpp"

namespace terrace::inline api {

struct KeptResponse {
  SharedResponse response;
  RequestKind kind;
};

// Responses about one dataset, each good for as long as that is at the same revision. It checks no
// token. Threads may share one.
class ResponseCache {
 public:
  // Larger ones take long enough to send that a worker's time does not show.
  static constexpr std::size_t kMaxBodyBytes = std::size_t{1} << 20;

  explicit ResponseCache(std::size_t capacity_bytes);

  // It may be a 304.
  std::optional<KeptResponse> find(const HttpRequest& request, const StoreOutline& outline);
  // Makes the response ready, and keeps it if that is safe. `dataset` is from before it was made.
  SharedResponse offer(const HttpRequest& request, const DatasetHead& dataset, RequestKind kind,
                       HttpResponse response);

 private:
  static constexpr std::size_t kShards = 16;

  struct Entry {
    DatasetHead dataset;
    RequestKind kind;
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

}  // namespace terrace::inline api
