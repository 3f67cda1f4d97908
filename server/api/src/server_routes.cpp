#include "server_routes.hpp"

namespace terrace::inline api {
namespace {

HttpResponse uncached(const char* media_type, std::string body) {
  return {200, {{"Content-Type", media_type}, {"Cache-Control", "no-store"}}, std::move(body)};
}

}  // namespace

HttpResponse health_response(RouteCall& /*call*/) {
  return uncached("application/json", "{\"status\":\"ok\"}\n");
}

HttpResponse metrics_response(RouteCall& call) {
  return uncached("text/plain; version=0.0.4", call.service().metrics.text(call.service()));
}

HttpResponse upgrade_refusal(RouteCall& /*call*/) {
  return error_response(426, "this route is a WebSocket; connect with a WebSocket client");
}

HttpResponse unknown_route(RouteCall& /*call*/) {
  return error_response(404, "there is no such route; start from /v1/datasets");
}

HttpResponse unknown_dataset_route(RouteCall& call) {
  // A wrong name is the likelier mistake, so it is reported first.
  call.source();
  return unknown_route(call);
}

}  // namespace terrace::inline api
