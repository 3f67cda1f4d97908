#pragma once

#include "follower.hpp"
#include "terrace/sdk/subscription.hpp"
#include "terrace/sdk/tile_feed.hpp"

namespace terrace {

// Throws for a request that no dataset could answer.
void check_request(const Request& request);

Subscription start_subscription(const Remote& remote, const Request& request,
                                Subscription::Listener listener);
TileFeed start_feed(const Remote& remote, std::uint64_t max_bytes);

}  // namespace terrace
