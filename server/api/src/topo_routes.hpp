#pragma once

// The Open Topo Data API. Failures are answered in that API's own form.

#include "route_call.hpp"

namespace terrace::inline api {

HttpResponse topo_heights_response(RouteCall& call);
HttpResponse topo_datasets_response(RouteCall& call);
HttpResponse topo_health_response(RouteCall& call);
HttpResponse unknown_topo_route(RouteCall& call);

}  // namespace terrace::inline api
