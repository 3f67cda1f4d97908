#include "response_cache.hpp"

#include <algorithm>

#include "terrace/core/parsing.hpp"

namespace terrace::inline api {
namespace {

constexpr std::size_t kResponseOverheadBytes = 768;

bool asks_for_whole(const HttpRequest& request) {
  return (request.method == "GET" || request.method == "HEAD") && request.header("range").empty();
}

// All that a kept response may depend on, apart from the revision.
std::string cache_key(const HttpRequest& request) {
  std::string key = request.target;
  key.append("\n").append(request.header("accept"));
  key.append("\n").append(request.header("accept-encoding"));
  if (!request.header("authorization").empty()) key += '\n';
  return key;
}

bool varies_only_by_key(const HttpResponse& response) {
  const auto vary = response.headers.find("Vary");
  return vary == response.headers.end() ||
         std::ranges::all_of(split(vary->second, ','), [](std::string_view name) {
           if (name.starts_with(' ')) name.remove_prefix(1);
           return name == "Accept" || name == "Accept-Encoding";
         });
}

}  // namespace

ResponseCache::ResponseCache(std::size_t capacity_bytes) {
  for (Shard& shard : shards_) shard.entries = Lru<std::string, Entry>(capacity_bytes / kShards);
}

std::optional<KeptResponse> ResponseCache::find(const HttpRequest& request,
                                                const StoreOutline& outline) {
  const std::string_view held = request.header("if-none-match");
  if (!asks_for_whole(request) || held == "*" || !request.header("if-match").empty())
    return std::nullopt;
  const std::string key = cache_key(request);
  Shard& shard = shard_of(key);
  const std::lock_guard lock(shard.mutex);
  const Entry* found = shard.entries.find(key);
  if (found == nullptr) return std::nullopt;
  const Entry& entry = *found;
  const auto present = outline.datasets.find(entry.dataset.name);
  if (present == outline.datasets.end() || present->second != entry.dataset) return std::nullopt;
  const bool unchanged = held.find(entry.tag) != std::string_view::npos;
  return KeptResponse{unchanged ? entry.not_modified : entry.whole, entry.kind};
}

SharedResponse ResponseCache::offer(const HttpRequest& request, const DatasetHead& dataset,
                                    RequestKind kind, HttpResponse response) {
  if (response.status != 200 || response.long_body || response.body.size() > kMaxBodyBytes ||
      !asks_for_whole(request) || !response.headers.contains("ETag") ||
      !varies_only_by_key(response)) {
    return std::make_shared<ReadyResponse>(std::move(response));
  }
  response.body.shrink_to_fit();
  std::string key = cache_key(request);
  Entry entry{dataset, kind, response.headers["ETag"]};
  entry.not_modified = std::make_shared<ReadyResponse>(HttpResponse{304, response.headers});
  SharedResponse whole = entry.whole = std::make_shared<ReadyResponse>(std::move(response));
  const std::size_t size =
      key.capacity() + 2 * whole->head.capacity() + whole->body.size() + kResponseOverheadBytes;

  Shard& shard = shard_of(key);
  const std::lock_guard lock(shard.mutex);
  shard.entries.put(std::move(key), std::move(entry), size);
  return whole;
}

}  // namespace terrace::inline api
