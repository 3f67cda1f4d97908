#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "terrace/http/admission.hpp"

namespace terrace::inline api {

// Kinds of request, few and fixed, so that no client can make a new series. The last three come
// over the WebSocket.
enum class RequestKind : std::uint8_t {
  kHealth,
  kCatalogue,
  kTile,
  kWebTile,
  kRegion,
  kHeights,
  kUpgrade,
  kOther,
  kDescribe,
  kQuery,
  kEdit,
};

const char* name_of(RequestKind route);

// One request, once it has been answered or abandoned.
struct ServedRequest {
  RequestKind route = RequestKind::kOther;
  int status = 200;  // for the WebSocket, what HTTP would have said
  std::size_t bytes = 0;
  double seconds = 0;
  std::string_view client;
  std::string_view method;
  std::string_view target;
  std::string_view token_id;
};

struct Service;

// Threads may share one.
class Metrics {
 public:
  Metrics();
  ~Metrics();

  void count(const ServedRequest& served);
  void count(Limit limit);
  void count_cache_hit();
  void add_subscriptions(int change);
  // In Prometheus's text format, with the service's present state. It may read the store.
  std::string text(Service& service);

 private:
  struct Series;
  std::unique_ptr<Series> series_;
};

}  // namespace terrace::inline api
