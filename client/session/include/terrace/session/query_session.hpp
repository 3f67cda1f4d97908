#pragma once

// The client's side of the protocol, with no socket, clock or thread of its own. Messages and the
// time go in; messages and terrain come out.

#include <chrono>

#include "terrace/proto/messages.hpp"
#include "terrace/session/client_cache.hpp"

namespace terrace {

// One query and its answers, over as many connections as they take. Whatever arrives goes to the
// cache and then to the listener, a batch at a time.
class QuerySession {
 public:
  // From any fixed moment, on a clock that never goes back.
  using Time = std::chrono::nanoseconds;
  using Listener = std::function<void(const Delivery&, double share)>;

  enum class Outcome : std::uint8_t {
    kNothing,
    kProgress,
    kAskAgain,  // the answer changed during a cut, so the host must send another `ask`
  };

  QuerySession(ClientCache& cache, Query query, Listener listener)
      : cache_(cache), query_(std::move(query)), listener_(std::move(listener)) {}

  // What to send on each new connection: the query, or a request to resume its answer. A budget
  // includes the connection's `handshake_bytes`.
  v1::ClientMessage ask(std::uint64_t handshake_bytes);
  // A reply to the last `ask`. A `data` message may be a part of one. Throws the server's failure.
  Outcome take(const v1::ServerMessage& message, Time now);

  // When to `publish`; empty while nothing new has arrived.
  [[nodiscard]] std::optional<Time> next_batch() const;
  // Saves and reports what has arrived. Call it when a connection ends, too.
  void publish();
  // Spaces the batches by how long the last one took.
  void note_batch(Time started, Time ended);

  [[nodiscard]] bool answered() const {
    return transfer_ && (query_.dry_run || transfer_->complete());
  }
  // A subscription never is.
  [[nodiscard]] bool finished() const { return answered() && !query_.subscribe; }
  // Whether a newer query may take its place: one that keeps changing must still get something for
  // each round trip.
  [[nodiscard]] bool had_turn(Time now) const;

  [[nodiscard]] const Plan& plan() const;
  // For a dry run: all that the answer would take.
  [[nodiscard]] std::uint64_t answer_bytes() const;

 private:
  void take_plan(const v1::Plan& message);

  ClientCache& cache_;
  Query query_;
  Listener listener_;

  Query asked_;  // what the next plan is relative to
  Holdings held_;
  std::optional<DatasetInfo> known_;
  std::optional<Transfer> transfer_;
  std::optional<std::uint32_t> resumable_;  // the checksum of a first plan's streams
  std::uint64_t plan_bytes_ = 0;
  Time planned_{};
  bool unpublished_ = false;
  Time next_batch_{};
};

}  // namespace terrace
