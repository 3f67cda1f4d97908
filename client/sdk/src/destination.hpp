#pragma once

// Where a connection goes: through which proxy, and after which redirects.

#include "terrace/core/address.hpp"

namespace terrace {

struct Destination {
  bool tls = false;
  Address address;
  std::string target;   // the path of the WebSocket, with any query
  bool trusted = true;  // whether it may be shown the token

  static Destination of(const Url& url) {
    return {url.tls, url.address, url.prefix + "/v1/stream"};
  }
  // `location` is the header of a redirect. Throws if that is malformed, or leaves TLS.
  [[nodiscard]] Destination redirected(std::string_view location) const;
};

struct Proxy {
  Address address;
  std::string login;  // in Base64; empty if there is none
};

// `chosen` is ClientOptions::proxy.
std::optional<Proxy> proxy_for(const Destination& destination,
                               const std::optional<std::string>& chosen);

}  // namespace terrace
