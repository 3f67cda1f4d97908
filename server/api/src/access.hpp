#pragma once

// Who may do what.

#include "revision_watch.hpp"
#include "route.hpp"
#include "terrace/http/message.hpp"

namespace terrace::inline api {

struct Need {
  Scope scope = Scope::kRead;
  // What the token must cover. With none, any token will do, and is shown only what it covers.
  std::vector<std::string> datasets;
};

// As a dataset's name, it stands for all of them and for the server itself.
inline constexpr const char* kWholeServer = "*";

struct Verdict {
  const Grant* grant = nullptr;  // in the outline; null unless the token is known
  std::optional<Error> denial;
};

Verdict judge(const StoreOutline& outline, std::string_view token, const Need& need);

// What a private server asks of a request for a route.
Need need_of(const RouteMatch& match);

// From Authorization (Bearer, or the password of Basic), X-API-Key or the `token` parameter.
std::string token_of(const HttpRequest& request, const Target& target);

// The datasets that a token for `only_dataset` may see; all, if that is empty.
Listing visible_datasets(Snapshot& snapshot, const std::string& only_dataset);

}  // namespace terrace::inline api
