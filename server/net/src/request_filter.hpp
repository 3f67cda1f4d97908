#pragma once

// The layer in front of the routes: tokens, methods and the response cache.

#include "access.hpp"
#include "service.hpp"

namespace terrace {

// One HTTP request on its way through.
class RequestFilter {
 public:
  RequestFilter(Service& service, HttpRequest request)
      : service_(service), request_(std::move(request)) {}

  // On a network thread. Null if the answer needs the store.
  SharedResponse answer_at_once();
  // On a worker, after that. Status 101 lets a request to upgrade go ahead.
  SharedResponse answer();

  [[nodiscard]] const HttpRequest& request() const { return request_; }
  [[nodiscard]] RequestKind kind() const {
    return match_.route != nullptr ? match_.route->metric : RequestKind::kOther;
  }
  // After answer_at_once.
  [[nodiscard]] Queue queue() const { return match_.route->queue; }
  [[nodiscard]] const std::string& token_id() const { return token_id_; }
  [[nodiscard]] std::string token() { return token_of(request_, target()); }

 private:
  const Target& target();
  const Route& route();
  HttpResponse handled();
  SharedResponse denial(const StoreOutline& outline);
  SharedResponse answer_from(const StoreOutline& outline);
  SharedResponse routed(const StoreOutline& outline);
  SharedResponse ready(HttpResponse response);
  void keep_private(HttpResponse& response) const;

  Service& service_;
  HttpRequest request_;
  std::optional<Target> target_;  // a public cache hit never parses it
  RouteMatch match_;
  std::string token_id_;
};

// For what is refused before it reaches the filter, or after.
SharedResponse refusal(RequestKind kind, HttpResponse response);

}  // namespace terrace
