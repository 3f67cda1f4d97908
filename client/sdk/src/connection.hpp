#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <optional>
#include <stop_token>

#include "terrace/core/address.hpp"
#include "terrace/sdk/client_options.hpp"
#include "terrace/session/channel.hpp"
#include "terrace/session/retry_policy.hpp"

namespace terrace {

using Clock = std::chrono::steady_clock;

inline SessionTime session_time() {
  return Clock::now().time_since_epoch();
}

// Returns early if stopped.
void sleep_for(SessionTime time, const std::stop_token& stop);

[[noreturn]] void throw_cancelled();

// One WebSocket. It runs only inside its calls.
class ClientConnection {
 public:
  // Adds the bytes that it receives to `received`.
  ClientConnection(const Url& url, const ClientOptions& options,
                   std::atomic<std::uint64_t>& received, const std::stop_token& stop);
  ~ClientConnection();

  // Part of a binary message. It is valid until the next call.
  struct Part {
    ByteView bytes;
    bool ends_message = false;
  };

  Channel& channel() { return channel_; }
  // Sends all that is queued in the channel.
  void flush(const std::stop_token& stop);
  // Empty if stopped or `until` has come, and the connection stays usable.
  std::optional<Part> receive(const std::stop_token& stop,
                              Clock::time_point until = Clock::time_point::max());

 private:
  class Socket;
  std::unique_ptr<Socket> socket_;
  Channel channel_;
};

}  // namespace terrace
