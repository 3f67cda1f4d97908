#include "response_cache.hpp"

#include <algorithm>

#include "terrace/core/parsing.hpp"

namespace terrace {
namespace {

// Larger ones take long enough to send that a worker's time does not show.
constexpr std::size_t kMaxCachedBodyBytes = std::size_t{1} << 20;
constexpr std::size_t kResponseOverheadBytes = 768;

std::string_view reason_of(int status) {
  static const std::map<int, std::string_view> kReasons{
      {200, "OK"},           {204, "No Content"},  {206, "Partial Content"},
      {304, "Not Modified"}, {400, "Bad Request"}, {401, "Unauthorized"},
      {403, "Forbidden"},    {404, "Not Found"},   {503, "Service Unavailable"}};
  const auto found = kReasons.find(status);
  return found == kReasons.end() ? "Error" : found->second;
}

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

ReadyResponse::ReadyResponse(RequestKind kind, HttpResponse response)
    : route(kind), status(response.status), body(std::move(response.body)) {
  if (status != 204 && status != 304)
    response.headers["Content-Length"] = std::to_string(body.size());
  head = "HTTP/1.1 " + std::to_string(status) + " ";
  head.append(reason_of(status)).append("\r\n");
  for (const auto& [name, value] : response.headers) {
    head.append(name).append(": ").append(printable(value)).append("\r\n");
  }
}

ResponseCache::ResponseCache(std::size_t capacity_bytes) {
  for (Shard& shard : shards_) shard.entries = Lru<std::string, Entry>(capacity_bytes / kShards);
}

SharedResponse ResponseCache::find(const HttpRequest& request, const StoreOutline& outline) {
  const std::string_view held = request.header("if-none-match");
  if (!asks_for_whole(request) || held == "*") return nullptr;
  const std::string key = cache_key(request);
  Shard& shard = shard_of(key);
  const std::lock_guard lock(shard.mutex);
  const Entry* found = shard.entries.find(key);
  if (found == nullptr) return nullptr;
  const Entry& entry = *found;
  const auto present = outline.datasets.find(entry.dataset.name);
  if (present == outline.datasets.end() || present->second != entry.dataset) return nullptr;
  return held.find(entry.tag) != std::string_view::npos ? entry.not_modified : entry.whole;
}

SharedResponse ResponseCache::offer(const HttpRequest& request, const DatasetHead& dataset,
                                    RequestKind route, HttpResponse response) {
  if (response.status != 200 || response.body.size() > kMaxCachedBodyBytes ||
      !asks_for_whole(request) || !response.headers.contains("ETag") ||
      !varies_only_by_key(response)) {
    return std::make_shared<ReadyResponse>(route, std::move(response));
  }
  response.body.shrink_to_fit();
  std::string key = cache_key(request);
  Entry entry{dataset, response.headers["ETag"]};
  entry.not_modified = std::make_shared<ReadyResponse>(route, HttpResponse{304, response.headers});
  SharedResponse whole = entry.whole = std::make_shared<ReadyResponse>(route, std::move(response));
  const std::size_t size =
      key.capacity() + 2 * whole->head.capacity() + whole->body.size() + kResponseOverheadBytes;

  Shard& shard = shard_of(key);
  const std::lock_guard lock(shard.mutex);
  shard.entries.put(std::move(key), std::move(entry), size);
  return whole;
}

}  // namespace terrace
