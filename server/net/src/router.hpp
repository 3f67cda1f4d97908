#pragma once

// What a route is, and how a request finds its own.

#include <span>

#include "http.hpp"
#include "metrics.hpp"

namespace terrace {

// Whom a private server answers.
enum class Audience : std::uint8_t {
  kAnyone,
  kAnyToken,     // which is shown only what it covers
  kDataset,      // a token that covers `{dataset}`
  kDatasetList,  // a token that covers each name between the commas of `{datasets}`
  kWholeServer,
};

// Where a request's work is done. A client's long requests do not hold up its short ones.
enum class Queue : std::uint8_t { kNetworkThread, kShort, kLong, kWriter };

enum class Methods : std::uint8_t { kGet, kGetAndPost };  // HEAD is answered as GET

enum class StoreUse : std::uint8_t {
  kNone,          // a public server answers it even while the store is out
  kEachRequest,   // it reads the store each time
  kEachRevision,  // the response cache may keep the answer until `{dataset}` changes
};

class RouteCall;

struct Route {
  // Segments between slashes. One may hold a `{name}`, which takes whatever the rest of it leaves.
  // A last `**` takes any more segments.
  std::string_view pattern;
  Methods methods;
  Audience audience;
  Queue queue;
  StoreUse store_use;
  RequestKind metric;
  HttpResponse (*handler)(RouteCall& call);

  [[nodiscard]] bool takes(std::string_view method) const;
};

struct RouteMatch {
  const Route* route = nullptr;
  std::map<std::string_view, std::string> parts;  // by the names in its pattern
};

// The first of `routes` whose pattern fits; without a route if none does.
RouteMatch match_route(std::span<const Route> routes, std::span<const std::string> path);

}  // namespace terrace
