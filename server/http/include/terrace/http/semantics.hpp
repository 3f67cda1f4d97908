#pragma once

// What browsers, caches and GDAL expect of every route.

#include "terrace/http/message.hpp"

namespace terrace::inline http {

// The answer to OPTIONS.
HttpResponse preflight_response();

// Adds CORS, an ETag unless there is one, and Cache-Control; then answers a condition, a range or
// an offer of gzip.
HttpResponse with_http_semantics(const HttpRequest& request, HttpResponse response);

// A quoted tag of the response's body, and of its headers, as they state the error.
std::string entity_tag(const HttpResponse& response);

}  // namespace terrace::inline http
