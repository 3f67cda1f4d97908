#pragma once

#include <deque>

#include "terrace/proto/messages.hpp"

namespace terrace::inline session {

// One connection's messages as bytes. The host carries them over a WebSocket.
class Channel {
 public:
  // A byte budget includes what the connection's handshake brought.
  explicit Channel(std::uint64_t handshake_bytes = 0) : handshake_bytes_(handshake_bytes) {}

  [[nodiscard]] std::uint64_t handshake_bytes() const { return handshake_bytes_; }

  // Queues a request. Returns its number, which it picks unless the message has one.
  std::uint32_t send(v1::ClientMessage message);
  // The next binary message for the host to send.
  std::optional<std::string> next_message();

  // Takes the next part of a binary message, however it was cut up. `data` comes out in pieces as
  // it arrives, so that a cut loses none of it; any other message once it is whole.
  std::optional<v1::ServerMessage> receive(ByteView part, bool ends_message);

 private:
  std::uint64_t handshake_bytes_;
  std::uint32_t last_request_ = 0;
  std::deque<std::string> outbox_;
  Bytes arriving_;
  std::optional<std::uint32_t> data_request_;  // of the `data` message that is arriving
};

// Throws a server's failure; as LinkLost if another try may work.
[[noreturn]] void throw_failure(const v1::Failure& failure);

}  // namespace terrace::inline session
