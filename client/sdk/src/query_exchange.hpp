#pragma once

#include "client_cache.hpp"
#include "link.hpp"

namespace terrace {

// One query and its answers, over as many connections as they take. Whatever arrives goes to the
// cache and then to the listener, a batch at a time.
class QueryExchange {
 public:
  using Listener = std::function<void(const Delivery&, double share)>;

  QueryExchange(Link& link, ClientCache& cache, Query query, Listener listener)
      : link_(link), cache_(cache), query_(std::move(query)), listener_(std::move(listener)) {}

  // Asks, or resumes. Returns once the answer is whole, or for a subscription once `superseded`.
  // `superseded` must also be set whenever `stop` is.
  void run(ClientConnection& connection, const std::stop_token& stop,
           const std::stop_token& superseded);

  // For a dry run: all that the answer would take.
  [[nodiscard]] std::uint64_t answer_bytes() const;
  [[nodiscard]] const Plan& plan() const;

 private:
  void ask(ClientConnection& connection, const std::stop_token& stop);
  void listen(ClientConnection& connection, const std::stop_token& stop,
              const std::stop_token& superseded);
  void cancel(ClientConnection& connection, const std::stop_token& stop);
  void take(const v1::ServerMessage& message);
  void take_plan(const v1::Plan& message);
  void publish();
  [[nodiscard]] bool answered() const {
    return transfer_ && (query_.dry_run || transfer_->complete());
  }

  Link& link_;
  ClientCache& cache_;
  Query query_;
  Listener listener_;

  std::uint32_t number_ = 0;
  Query asked_;  // what the next plan is relative to
  Holdings held_;
  std::optional<DatasetInfo> known_;
  std::optional<Transfer> transfer_;
  std::optional<std::uint32_t> resumable_;  // the checksum of a first plan's streams
  std::uint64_t plan_bytes_ = 0;
  Clock::time_point planned_;
  bool news_ = false;
  Clock::time_point next_batch_;
};

}  // namespace terrace
