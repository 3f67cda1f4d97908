#pragma once

#include "route.hpp"

namespace terrace::inline api {

// Every HTTP route.
std::span<const Route> route_table();

// The first whose pattern fits. Each path fits one, if only one that answers 404.
RouteMatch match_route(std::span<const std::string> path);

}  // namespace terrace::inline api
