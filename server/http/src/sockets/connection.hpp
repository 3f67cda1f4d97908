#pragma once

// clang-format off
#include "terrace/transport/transport.hpp"
// clang-format on

#include <boost/asio/awaitable.hpp>
#include <boost/asio/steady_timer.hpp>
#include <list>
#include <thread>

#include "terrace/http/application.hpp"

namespace terrace::inline http {

namespace asio = boost::asio;

class PeerConnection;

// One thread and its connections. A connection stays on one, so it needs no lock.
class NetworkThread {
 public:
  NetworkThread(Application& application, Admission& admission);
  ~NetworkThread() { stop(); }

  asio::io_context& context() { return context_; }
  // The present time as a header line.
  [[nodiscard]] const std::string& date_header() const { return date_header_; }
  [[nodiscard]] bool draining() const { return draining_; }
  // These two are for other threads.
  void drain();
  void stop();

 private:
  friend class PeerConnection;

  asio::awaitable<void> keep_time();
  void inspect_all();

  Application& application_;
  Admission& admission_;
  std::list<std::weak_ptr<PeerConnection>> connections_;
  std::string date_header_;
  bool draining_ = false;
  asio::io_context context_{1};
  std::jthread thread_;
};

// What the server is waiting for the peer to do. Each has a time limit.
enum class Wait : std::uint8_t { kNothing, kRequest, kHeader, kBody, kReading, kGoodbye };

class PeerConnection {
 public:
  PeerConnection(NetworkThread& home, Transport::Socket socket,
                 std::shared_ptr<ConnectionSlot> place, std::string peer_address);
  // Has its thread keep its time limits. `place` is null for one that is only to be refused.
  static std::shared_ptr<PeerConnection> open(NetworkThread& home, Transport::Socket socket,
                                              std::shared_ptr<ConnectionSlot> place,
                                              std::string peer_address);

  void wait_for(Wait wait);
  [[nodiscard]] Wait wait() const { return wait_; }
  // Closes it if it is late or evicted, or has nothing to do while the server drains.
  void inspect(Clock::time_point now);
  // Until `time`, `wake` or `close`.
  asio::awaitable<void> sleep_until(Clock::time_point time);
  void wake() { alarm_.cancel(); }
  void close();
  [[nodiscard]] bool is_open() { return transport.socket().is_open(); }

  NetworkThread& thread;
  Application& application;
  Admission& admission;
  Transport transport;
  bool says_goodbye = false;  // so at a stop it is woken, and not closed
  const std::shared_ptr<ConnectionSlot> slot;
  const std::string address;

 private:
  std::uint64_t bytes_moved();
  [[nodiscard]] Clock::duration patience() const;

  asio::steady_timer alarm_;
  Wait wait_ = Wait::kNothing;
  Clock::time_point since_;
  std::optional<std::uint64_t> moved_;  // when `since_` was last put forward by progress
};

}  // namespace terrace::inline http
