#pragma once

#include <span>

#include "metrics.hpp"
#include "terrace/http/message.hpp"
#include "terrace/http/path_pattern.hpp"

namespace terrace::inline api {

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
  std::string_view pattern;  // as match_path takes it
  Methods methods;
  Audience audience;
  Queue queue;
  StoreUse store_use;
  RequestKind metric;
  HttpResponse (*handler)(RouteCall& call);

  [[nodiscard]] bool takes(std::string_view method) const {
    return method == "GET" || method == "HEAD" ||
           (method == "POST" && methods == Methods::kGetAndPost);
  }
};

struct RouteMatch {
  const Route* route = nullptr;
  PathParts parts;
};

}  // namespace terrace::inline api
