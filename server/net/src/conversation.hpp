#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "service.hpp"

namespace terrace {

// The WebSocket protocol for one connection, apart from its socket. Requests are answered one at
// a time, and the next is not begun until the last has been sent. So a slow client holds one
// answer's memory, and a slow subscriber skips to the newest revision.
//
// Call it only on the connection's strand.
class Conversation {
 public:
  using Task = std::function<void()>;
  struct Peer {
    std::shared_ptr<ConnectionSlot> seat;
    std::string client;
    std::string token;  // of the upgrade, for the messages that have none
    std::function<void(Task)> on_strand;
    Task wake;  // next_message or state may have changed
  };
  enum class State : std::uint8_t {
    kIdle,
    kSubscribed,  // and nothing to do for now
    kAnswering,
    kDenied,  // the token is revoked, so close once the last message has gone
  };

  static std::shared_ptr<Conversation> start(Service& service, Peer peer);
  virtual ~Conversation() = default;

  // False if the client has sent too much that it is not reading the answers to.
  virtual bool receive(std::string_view message) = 0;
  virtual std::optional<std::string> next_message() = 0;
  [[nodiscard]] virtual State state() const = 0;
  // Abandons all requests.
  virtual void close() = 0;
};

}  // namespace terrace
