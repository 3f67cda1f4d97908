#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "query_exchange.hpp"
#include "remote.hpp"

namespace terrace {

// A thread that keeps the latest of a changing subscription answered. Queries count from 1.
class Follower {
 public:
  // Called on the follower's thread.
  struct Listener {
    std::function<void(std::uint64_t query, const Delivery&)> on_delivery;
    std::function<void(const LinkLost&)> on_loss;
    // The follower then waits for another query.
    std::function<void(std::uint64_t query, Error&&)> on_failure;
  };

  Follower(Remote remote, Listener listener, std::uint64_t max_bytes = UINT64_MAX);

  void follow(std::uint64_t number, Query query);

  [[nodiscard]] bool connected() const { return connected_; }
  [[nodiscard]] const Traffic& traffic() const { return link_.traffic(); }

 private:
  void run(const std::stop_token& stop);
  void outlast_removal(ClientConnection& connection, const std::stop_token& stop);
  void converse(ClientConnection& connection, const std::stop_token& stop);

  Remote remote_;
  Listener listener_;
  Link link_;
  std::atomic<bool> connected_ = false;
  std::optional<QueryExchange> exchange_;
  std::uint64_t current_ = 0;
  bool answered_ = false;  // ever
  bool gone_ = false;      // whether the dataset has been removed since

  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::optional<std::pair<std::uint64_t, Query>> waiting_;
  std::stop_source superseded_;

  std::jthread thread_;
};

}  // namespace terrace
