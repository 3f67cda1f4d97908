#pragma once

#include <functional>

#include "connection.hpp"

namespace terrace {

inline bool is_link_failure(const Error& error) {
  return error.reason() == Reason::kLinkLost || error.reason() == Reason::kServerUnreachable;
}

std::string cause_of(const LinkLost& loss, const Address& server);

// A connection that is made again, with back-off, whenever it is lost.
class Link {
 public:
  struct Persistence {
    GiveUp give_up = GiveUp::kWithoutProgress;
    std::stop_token stop;
    std::function<void(const LinkLost&)> on_loss;
    // Asked once the link seems dead, but before the patience has run out. True gives up.
    std::function<bool()> can_do_without;
  };

  Link(Url url, ClientOptions options, std::uint64_t max_bytes = UINT64_MAX)
      : url_(std::move(url)),
        options_(std::move(options)),
        traffic_{max_bytes},
        retries_(options_.patience) {}

  // Runs `attempt` until it ends without losing the link. Giving up throws Reason::kLinkLost or
  // Reason::kServerUnreachable.
  void persist(const Persistence& persistence,
               const std::function<void(ClientConnection&)>& attempt);
  void note_progress() { retries_.note_progress(session_time()); }
  // Sends a request that has one message as its answer, which is not a failure.
  v1::ServerMessage call(const v1::ClientMessage& request, const Persistence& persistence);
  // Whether it has just given up, so that another wait would most likely be in vain.
  [[nodiscard]] bool just_failed() const;

  [[nodiscard]] const Traffic& traffic() const { return traffic_; }

 private:
  [[noreturn]] void give_up(const LinkLost& loss);

  Url url_;
  ClientOptions options_;
  Traffic traffic_;
  std::optional<SessionTime> gave_up_;
  std::unique_ptr<ClientConnection> connection_;
  RetryPolicy retries_;
};

}  // namespace terrace
