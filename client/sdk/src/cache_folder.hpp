#pragma once

#include "terrace/sdk/client_options.hpp"
#include "terrace/session/client_cache.hpp"

namespace terrace {

// In the options' folder, or without one in memory.
std::shared_ptr<ClientCache> open_cache(const Url& url, const ClientOptions& options);

}  // namespace terrace
