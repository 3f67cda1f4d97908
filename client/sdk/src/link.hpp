#pragma once

#include <functional>

#include "connection.hpp"

namespace terrace {

// The link has given up. What to do about it depends on what had arrived.
class GaveUp : public Error {
 public:
  GaveUp(const std::string& cause, const std::string& remedy)
      : Error(Fault::kUnavailable, cause + "; " + remedy), cause_length_(cause.size()) {}
  [[nodiscard]] std::string cause() const { return {what(), cause_length_}; }

 private:
  std::size_t cause_length_;
};

// A connection that is made again, with back-off, whenever it is lost.
class Link {
 public:
  enum class GiveUp : std::uint8_t {
    kWithoutProgress,
    kIfNeverReached,  // so that a wrong URL is reported
    kNever,
  };
  struct Persistence {
    GiveUp give_up = GiveUp::kWithoutProgress;
    std::stop_token stop;
    std::function<void(const LinkLost&)> on_loss;
  };

  Link(Url url, ClientOptions options) : url_(std::move(url)), options_(std::move(options)) {}

  // Runs `attempt` until it ends without losing the link.
  void persist(const Persistence& persistence,
               const std::function<void(ClientConnection&)>& attempt);
  // Says that an attempt has gained something, so the back-off and the patience start again.
  void note_progress();
  // Sends a request that has one message as its answer, which is not a failure.
  v1::ServerMessage call(const v1::ClientMessage& request);

  [[nodiscard]] std::uint64_t received() const { return received_; }

 private:
  [[nodiscard]] bool hopeless(GiveUp give_up, const LinkLost& loss) const;
  void back_off(const std::stop_token& stop) const;

  Url url_;
  ClientOptions options_;
  std::atomic<std::uint64_t> received_ = 0;
  std::unique_ptr<ClientConnection> connection_;
  bool reached_ = false;
  int failures_ = 0;  // since the last progress
  Clock::time_point progressed_;
};

// Throws a server's failure; as LinkLost if another try may work.
[[noreturn]] void throw_failure(const v1::Failure& failure);

}  // namespace terrace
