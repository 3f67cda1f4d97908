#pragma once

#include <functional>

#include "connection.hpp"

namespace terrace {

// A connection that is made again, with back-off, whenever it is lost.
class Link {
 public:
  struct Persistence {
    GiveUp give_up = GiveUp::kWithoutProgress;
    std::stop_token stop;
    std::function<void(const LinkLost&)> on_loss;
  };

  Link(Url url, ClientOptions options)
      : url_(std::move(url)), options_(std::move(options)), retries_(options_.patience) {}

  // Runs `attempt` until it ends without losing the link. Giving up throws Reason::kLinkLost or
  // Reason::kServerUnreachable.
  void persist(const Persistence& persistence,
               const std::function<void(ClientConnection&)>& attempt);
  void note_progress() { retries_.note_progress(session_time()); }
  // Sends a request that has one message as its answer, which is not a failure.
  v1::ServerMessage call(const v1::ClientMessage& request);

  [[nodiscard]] std::uint64_t received() const { return received_; }

 private:
  [[noreturn]] void give_up(const LinkLost& loss) const;

  Url url_;
  ClientOptions options_;
  std::atomic<std::uint64_t> received_ = 0;
  std::unique_ptr<ClientConnection> connection_;
  RetryPolicy retries_;
};

}  // namespace terrace
