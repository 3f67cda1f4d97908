#pragma once

// The routes that are about the server itself.

#include "route_call.hpp"

namespace terrace::inline api {

HttpResponse health_response(RouteCall& call);
HttpResponse metrics_response(RouteCall& call);
HttpResponse upgrade_refusal(RouteCall& call);
HttpResponse unknown_route(RouteCall& call);
HttpResponse unknown_dataset_route(RouteCall& call);

}  // namespace terrace::inline api
