#include "terrace/api/server.hpp"

#include "request_filter.hpp"
#include "route_table.hpp"
#include "terrace/http/listener.hpp"

namespace terrace::inline api {

bool is_route(const std::string& name) {
  return !match_route({&name, 1}).parts.contains("dataset");
}

class Server::Running final : public Application {
 public:
  Running(Store& store, DerivedCache& cache, const ServerOptions& options)
      : service_{store, cache, options}, listener_(*this, service_.admission) {}

  ~Running() override {
    listener_.stop();
    // All that posts to the network threads, or holds their sockets, ends before they go.
    service_.stopping = true;
    service_.revisions.stop();
    service_.workers.stop();
    service_.writer.stop();
  }

  std::shared_ptr<Exchange> take(HttpRequest request, const std::string& client,
                                 std::shared_ptr<ConnectionSlot> slot) override {
    return std::make_shared<RequestFilter>(service_, std::move(request), client, std::move(slot));
  }
  void report(const std::exception& exception) override { explain(exception); }

  [[nodiscard]] const std::string& url() const { return listener_.url(); }

 private:
  Service service_;
  HttpListener listener_;
};

Server::Server(Store& store, DerivedCache& cache, ServerOptions options) {
  options.http = fitted_to_system(std::move(options.http));
  running_ = std::make_unique<Running>(store, cache, options);
}

Server::~Server() = default;

std::string Server::url() const {
  return running_->url();
}

}  // namespace terrace::inline api
