#pragma once

// The client's side of the protocol, with no socket, clock or thread of its own. Bytes and the
// time go in; bytes and terrain come out.

#include "terrace/session/channel.hpp"
#include "terrace/session/holdings.hpp"
#include "terrace/session/retry_policy.hpp"

namespace terrace::inline session {

// One query and its answers, over as many connections as they take. Whatever arrives goes to the
// cache and then to the listener, a batch at a time.
class QuerySession {
 public:
  using Time = SessionTime;
  using Listener = std::function<void(const Delivery&, double share)>;

  QuerySession(ClientCache& cache, Query query, Listener listener, ListingHints hints = {})
      : cache_(cache),
        query_(std::move(query)),
        listener_(std::move(listener)),
        hints_(std::move(hints)) {}

  // On each new connection: queues the query, or a request to resume its answer.
  void start(Channel& channel);
  // Takes what Channel::receive does, and returns whether that was progress. It may queue another
  // request. Throws the server's failure.
  bool receive(Channel& channel, ByteView part, bool ends_message, Time now);
  // Queues a request to end the query. Go on receiving until `finished`: what is already on its way
  // is kept, so that the next query need not ask for it.
  void cancel(Channel& channel);

  // When to `publish`; empty while nothing new has arrived.
  [[nodiscard]] std::optional<Time> next_batch() const;
  // Saves and reports what has arrived. Call it when a connection ends, too.
  void publish();
  // Spaces the batches by how long the last one took.
  void note_batch(Time started, Time ended);

  [[nodiscard]] bool answered() const {
    return transfer_ && (query_.dry_run || transfer_->complete());
  }
  // A subscription never is, unless it has been cancelled.
  [[nodiscard]] bool finished() const {
    return ended_ || (answered() && (cancelled_ || !query_.subscribe));
  }
  // Whether a newer query may take its place: one that keeps changing must still get something for
  // each round trip.
  [[nodiscard]] bool had_turn(Time now) const;

  [[nodiscard]] const Plan& plan() const;
  // For a dry run: all that the answer would take.
  [[nodiscard]] std::uint64_t answer_bytes() const;

 private:
  void take_failure(Channel& channel, const v1::Failure& failure);
  void take_plan(const v1::Plan& message);

  ClientCache& cache_;
  Query query_;
  Listener listener_;
  ListingHints hints_;
  Arrival arrival_;

  std::uint32_t number_ = 0;  // of the open request
  bool cancelled_ = false;
  bool ended_ = false;  // by the server, once cancelled
  Query asked_;         // what the next plan is relative to
  Holdings held_;
  std::optional<DatasetInfo> known_;
  std::optional<Transfer> transfer_;
  std::optional<std::uint32_t> resumable_;  // the checksum of a first plan's streams
  std::uint64_t plan_bytes_ = 0;
  Time planned_{};
  bool unpublished_ = false;
  Time next_batch_{};
};

}  // namespace terrace::inline session
