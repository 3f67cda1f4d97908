#pragma once

// What datasets there are: as JSON, and as a page.

#include "route_call.hpp"

namespace terrace::inline api {

HttpResponse catalogue_response(RouteCall& call);
HttpResponse dataset_response(RouteCall& call);
HttpResponse catalogue_page_response(RouteCall& call);
HttpResponse dataset_page_response(RouteCall& call);
HttpResponse style_response(RouteCall& call);
HttpResponse script_response(RouteCall& call);

}  // namespace terrace::inline api
