#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "terrace/core/address.hpp"
#include "terrace/store/derived_cache.hpp"
#include "terrace/store/store.hpp"

namespace terrace {

struct ServerOptions {
  Address listen{"127.0.0.1", 8470};  // port 0 picks a free one
  int threads = 2;
  std::string tls_certificate;  // PEM files; plain HTTP without them
  std::string tls_key;
};

// Serves HTTP and the WebSocket on threads of its own, from construction to destruction.
class Server {
 public:
  // Throws if it cannot listen.
  Server(Store& store, DerivedCache& cache, const ServerOptions& options);
  // Lets an edit in progress commit. Clients that are cut off resume elsewhere or later.
  ~Server();

  // With no final slash.
  [[nodiscard]] std::string url() const;

 private:
  class Loop;
  std::unique_ptr<Loop> loop_;
};

}  // namespace terrace
