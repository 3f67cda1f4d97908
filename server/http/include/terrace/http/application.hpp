#pragma once

// All that the sockets know of what they serve.

#include <exception>
#include <functional>

#include "terrace/http/admission.hpp"
#include "terrace/http/ready_response.hpp"

namespace terrace::inline http {

using Task = std::function<void()>;

// For the log, as nginx has it: the client went before it had its answer.
inline constexpr int kAbandonedStatus = 499;

// The messages of one WebSocket, apart from its socket. Call it only on the connection's thread.
class Conversation {
 public:
  struct Peer {
    std::shared_ptr<ConnectionSlot> slot;
    std::function<void(Task)> on_strand;
    Task wake;  // next_message or state may have changed
  };
  enum class State : std::uint8_t {
    kIdle,
    kSubscribed,  // and nothing to do for now
    kAnswering,
    kDenied,  // so close once the last message has gone
  };

  virtual ~Conversation() = default;

  // False if the client has sent too much that it is not reading the answers to.
  virtual bool receive(std::string_view message) = 0;
  // All that has arrived of a message that is not yet whole, and may never be.
  virtual void receive_start(std::string_view start) = 0;
  virtual std::optional<std::string> next_message() = 0;
  [[nodiscard]] virtual State state() const = 0;
  // Abandons all requests.
  virtual void close() = 0;
};

// One HTTP request on its way through the application.
class Exchange {
 public:
  virtual ~Exchange() = default;

  // On a network thread. Null if the answer needs a worker.
  virtual SharedResponse answer_at_once() = 0;
  // After that, runs a task on a worker that suits the request.
  virtual void post(Task task) = 0;
  // On a worker. Status 101 lets a request to upgrade go ahead.
  virtual SharedResponse answer() = 0;
  // Nobody waits for the answer any more, so it may be any. Called on a network thread.
  virtual void abandon() {}
  virtual std::shared_ptr<Conversation> converse(Conversation::Peer peer) = 0;
  // Once the response has been sent, or abandoned after `body_bytes`.
  virtual void record(int status, std::uint64_t body_bytes, Clock::duration took) = 0;
};

// Any thread may call it.
class Application {
 public:
  virtual ~Application() = default;

  // `client` names the sender, for sharing out the server fairly. `slot` is null only if
  // the request is refused unread.
  virtual std::shared_ptr<Exchange> take(HttpRequest request, const std::string& client,
                                         std::shared_ptr<ConnectionSlot> slot) = 0;
  // Of a failure that no client can be told.
  virtual void report(const std::exception& exception) = 0;
};

}  // namespace terrace::inline http
