#pragma once

#include "route_call.hpp"

namespace terrace::inline api {

HttpResponse revisions_response(RouteCall& call);
HttpResponse sources_response(RouteCall& call);

}  // namespace terrace::inline api
