#pragma once

#include "follower.hpp"
#include "terrace/sdk/moving_subscription.hpp"
#include "terrace/sdk/subscription.hpp"
#include "terrace/sdk/tile_feed.hpp"

namespace terrace {

// Throws for a request that no dataset could answer.
void check_request(const Request& request);

struct SubscriptionTerms {
  Subscription::Listener listener;
  bool decode_first = false;
  bool allow_gaps = false;  // in a pack
};

Subscription start_subscription(const Remote& remote, const Request& request,
                                SubscriptionTerms terms);
MovingSubscription start_following(const Remote& remote, const DatasetInfo& dataset, MapPoint start,
                                   const FollowOptions& options);
TileFeed start_feed(const Remote& remote, std::uint64_t max_bytes);

}  // namespace terrace
