#pragma once

#include "router.hpp"

namespace terrace {

// Every HTTP route. Each path fits one, if only one that answers 404.
std::span<const Route> route_table();

}  // namespace terrace
