#pragma once

#include "terrace/http/message.hpp"

namespace terrace::inline http {

// The headers that `public_url` reads besides Host, for Vary.
inline constexpr const char* kProxyHeaders =
    "Forwarded, X-Forwarded-Host, X-Forwarded-Port, X-Forwarded-Prefix, X-Forwarded-Proto";

// The server's root as the client sees it, through any reverse proxy; with no final slash.
std::string public_url(const HttpRequest& request);

}  // namespace terrace::inline http
