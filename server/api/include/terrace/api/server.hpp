#pragma once

#include <memory>
#include <string>

#include "terrace/api/server_options.hpp"
#include "terrace/store/derived_cache.hpp"
#include "terrace/store/store.hpp"

namespace terrace::inline api {

// Whether /NAME is taken by something other than the page of a dataset of that name.
bool is_route(const std::string& name);

// Serves HTTP and the WebSocket on threads of its own, from construction to destruction.
class Server {
 public:
  // Throws if it cannot listen.
  Server(Store& store, DerivedCache& cache, ServerOptions options);
  // Takes no more requests, and gives those in progress `drain_timeout` to end. An edit that is
  // being applied commits in any case. Clients that are cut off resume elsewhere or later.
  ~Server();

  // With no final slash.
  [[nodiscard]] std::string url() const;

 private:
  class Running;
  std::unique_ptr<Running> running_;
};

}  // namespace terrace::inline api
