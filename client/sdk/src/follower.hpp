#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "query_exchange.hpp"

namespace terrace {

// Where a client connects, and what it keeps.
struct Remote {
  Url url;
  ClientOptions options;
  std::shared_ptr<ClientCache> cache;
};

// A thread that keeps the latest of a changing subscription answered. Queries count from 1.
class Follower {
 public:
  // Called on the follower's thread.
  struct Listener {
    std::function<void(std::uint64_t query, const Delivery&)> on_delivery;
    std::function<void(const LinkLost&)> on_loss;
    // The follower then waits for another query.
    std::function<void(std::uint64_t query, const Error&)> on_failure;
  };

  Follower(Remote remote, GiveUp give_up, Listener listener);

  void follow(std::uint64_t number, Query query);

  [[nodiscard]] bool connected() const { return connected_; }
  [[nodiscard]] std::uint64_t received() const { return link_.received(); }

 private:
  void run(const std::stop_token& stop);
  void converse(ClientConnection& connection, const std::stop_token& stop);

  Remote remote_;
  GiveUp give_up_;
  Listener listener_;
  Link link_;
  std::atomic<bool> connected_ = false;
  std::optional<QueryExchange> exchange_;
  std::uint64_t current_ = 0;

  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::optional<std::pair<std::uint64_t, Query>> waiting_;
  std::stop_source superseded_;

  std::jthread thread_;
};

}  // namespace terrace
