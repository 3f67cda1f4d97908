// The map in the browser, and what its client needs besides the stream.
#pragma once

#include "route_call.hpp"

namespace terrace::inline api {

HttpResponse map_page_response(RouteCall& call);
HttpResponse web_file_response(RouteCall& call);
HttpResponse placement_response(RouteCall& call);

}  // namespace terrace::inline api
