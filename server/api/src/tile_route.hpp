#pragma once

// One tile's own streams, as a resource that caches can keep.

#include "route_call.hpp"

namespace terrace::inline api {

HttpResponse tile_response(RouteCall& call);

}  // namespace terrace::inline api
