#pragma once

#include <chrono>
#include <optional>

#include "terrace/core/error.hpp"

namespace terrace::inline session {

// From any fixed moment, on a clock that never goes back.
using SessionTime = std::chrono::nanoseconds;

// A failure that a new connection may get past. The message is only its cause.
class LinkLost : public Error {
 public:
  // `refused` says that the network answered, and there is no such server.
  explicit LinkLost(const std::string& cause, bool refused = false)
      : Error(Fault::kUnavailable, cause), refused_(refused) {}
  [[nodiscard]] bool refused() const { return refused_; }

 private:
  bool refused_;
};

// The server answered, and said why it cannot do this now.
struct ServerUnavailable : LinkLost {
  using LinkLost::LinkLost;
};

enum class GiveUp : std::uint8_t {
  kWithoutProgress,
  kNever,
};

// When to connect again after a loss, and when to give up.
class RetryPolicy {
 public:
  explicit RetryPolicy(SessionTime patience) : patience_(patience) {}

  void note_connected() { reached_ = true; }
  // A request has begun or gained something, so the back-off and the patience start again.
  void note_progress(SessionTime now);
  // How long to wait before the next try; empty to give up. `chance` is random, from 0 to 1, and
  // keeps the clients of a restarted server from all coming back at once.
  std::optional<SessionTime> pause_after(const LinkLost& loss, GiveUp give_up, SessionTime now,
                                         double chance);

  // Whether the losses since the last progress are more than a passing cut.
  [[nodiscard]] bool seems_dead(SessionTime now) const;
  // Whether the server has ever answered.
  [[nodiscard]] bool reached() const { return reached_; }

 private:
  [[nodiscard]] bool hopeless(const LinkLost& loss, GiveUp give_up, SessionTime waited) const;

  SessionTime patience_;
  bool reached_ = false;
  int failures_ = 0;  // since the last progress
  SessionTime progressed_{};
};

}  // namespace terrace::inline session
