#pragma once

#include "follower.hpp"
#include "terrace/sdk/client.hpp"

namespace terrace {

// Client::fetch over a link: to the end of the answer, or of its time, or of the link.
Terrain fetch_terrain(Link& link, const Remote& remote, Query query, const FetchOptions& options);

}  // namespace terrace
