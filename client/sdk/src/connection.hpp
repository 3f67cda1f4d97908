#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <optional>
#include <stop_token>

#include "terrace/core/address.hpp"
#include "terrace/proto/messages.hpp"
#include "terrace/sdk/client_options.hpp"

namespace terrace {

using Clock = std::chrono::steady_clock;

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

[[noreturn]] void throw_cancelled();

// One WebSocket. It runs only inside its calls.
class ClientConnection {
 public:
  // Adds the bytes that it receives to `received`.
  ClientConnection(const Url& url, const ClientOptions& options,
                   std::atomic<std::uint64_t>& received, const std::stop_token& stop);
  ~ClientConnection();

  [[nodiscard]] std::uint64_t handshake_bytes() const;

  // Returns the request's number, which it picks unless the message has one.
  std::uint32_t send(v1::ClientMessage message, const std::stop_token& stop);

  // The next message. `data` comes in pieces as it arrives, so that a cut loses none of it.
  // Empty if stopped or `until` has come, and the connection stays usable.
  std::optional<v1::ServerMessage> receive(const std::stop_token& stop,
                                           Clock::time_point until = Clock::time_point::max());

 private:
  class Socket;
  std::unique_ptr<Socket> socket_;
};

}  // namespace terrace
