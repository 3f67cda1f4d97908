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

// Bytes, without what TCP and TLS add.
struct Traffic {
  std::uint64_t most_received = UINT64_MAX;
  std::atomic<std::uint64_t> received = 0;
  std::atomic<std::uint64_t> sent = 0;
};

// One WebSocket. It runs only inside its calls.
class ClientConnection {
 public:
  // Follows redirects. Adds its bytes to `traffic`.
  ClientConnection(const Url& url, const ClientOptions& options, Traffic& traffic,
                   const std::stop_token& stop);
  ~ClientConnection();

  // Part of a binary message. It is valid until the next call.
  struct Part {
    ByteView bytes;
    bool ends_message = false;
  };

  Channel& channel() { return channel_; }
  // Empty if a redirect has led to another host.
  [[nodiscard]] const std::string& token() const { return token_; }
  // Sends a request, and waits for the one message that answers it. That may be a failure.
  v1::ServerMessage ask(const v1::ClientMessage& request, const std::stop_token& stop);
  // Sends all that is queued in the channel.
  void flush(const std::stop_token& stop);
  // Empty if stopped or `until` has come, and the connection stays usable.
  std::optional<Part> receive(const std::stop_token& stop,
                              Clock::time_point until = Clock::time_point::max());

 private:
  class Socket;
  std::unique_ptr<Socket> socket_;
  Channel channel_;
  std::string token_;
};

}  // namespace terrace
