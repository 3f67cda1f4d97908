#pragma once

#include <chrono>
#include <string>

#include "terrace/core/address.hpp"
#include "terrace/core/limits.hpp"

namespace terrace::inline http {

struct HttpOptions {
  Address listen{"127.0.0.1", 8470};  // port 0 picks a free one
  int threads = 2;
  std::string tls_certificate;  // PEM files; plain HTTP without them
  std::string tls_key;
  bool behind_proxy = false;  // whether X-Forwarded-For says who the client is

  std::size_t max_connections = limits::kMaxConnections;
  std::size_t max_bytes_in_flight = limits::kMaxBytesInFlight;
  std::chrono::seconds header_timeout = limits::kHeaderTimeout;
  std::chrono::seconds idle_timeout = limits::kIdleTimeout;
  std::chrono::seconds stall_timeout = limits::kStallTimeout;
  std::chrono::seconds drain_timeout = limits::kDrainTimeout;
};

}  // namespace terrace::inline http
