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
  struct Threads {
    std::function<void(Task)> on_strand;
    std::function<void(Task)> on_worker;
    std::function<void(Task)> on_writer;  // the one thread that edits the store
    Task wake;                            // next_message may have something
  };

  static std::shared_ptr<Conversation> start(Service& service, Threads threads);
  virtual ~Conversation() = default;

  // False if the client has sent too much that it is not reading the answers to.
  virtual bool receive(std::string_view message) = 0;
  virtual std::optional<std::string> next_message() = 0;
  // Abandons all requests.
  virtual void close() = 0;
};

}  // namespace terrace
