#pragma once

// Shares out connections and memory. One client, which is one address, gets at most half of
// either. When there is none left, peers that have kept the server waiting make room.

#include <atomic>
#include <chrono>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "terrace/core/error.hpp"
#include "terrace/http/options.hpp"

namespace terrace::inline http {

using Clock = std::chrono::steady_clock;

enum class Limit : std::uint8_t { kConnections, kMemory, kSize, kRequests, kTime, kEviction };

class Admission;

// One connection's place.
class ConnectionSlot {
 public:
  ConnectionSlot(Admission& admission, std::string address)
      : admission_(admission), address_(std::move(address)) {}
  ~ConnectionSlot();

  // Since when the server has waited on the peer without progress; the far future if it does not.
  std::atomic<Clock::time_point> waiting_since = Clock::time_point::max();
  // Its connection must close, as another has been given its place.
  std::atomic<bool> evicted = false;

 private:
  friend class Admission;
  friend class MemoryReservation;

  Admission& admission_;
  std::string address_;
  std::list<ConnectionSlot*>::iterator place_;
  std::atomic<std::size_t> held_ = 0;
  std::string reserved_for_;  // the client of its last large reservation
};

// Memory that is held for a connection, until this goes.
class MemoryReservation {
 public:
  MemoryReservation() = default;
  MemoryReservation(MemoryReservation&& other) noexcept { *this = std::move(other); }
  MemoryReservation& operator=(MemoryReservation&& other) noexcept;
  ~MemoryReservation();

 private:
  friend class Admission;

  std::shared_ptr<ConnectionSlot> slot_;
  std::size_t bytes_ = 0;
  std::optional<std::string> client_;  // none if it is within the connection's allowance
};

class Admission {
 public:
  // `on_limit` hears of each refusal and disconnection, on any thread.
  Admission(HttpOptions options, std::function<void(Limit)> on_limit)
      : options_(std::move(options)), on_limit_(std::move(on_limit)) {}

  [[nodiscard]] const HttpOptions& options() const { return options_; }
  void count(Limit limit) const { on_limit_(limit); }

  // Null if there is no room.
  std::shared_ptr<ConnectionSlot> admit(const std::string& address);
  // Nothing if there is no room. Any size passes while the shares are not yet used up, so that no
  // answer is too large ever to be sent.
  std::optional<MemoryReservation> reserve(const std::shared_ptr<ConnectionSlot>& slot,
                                           const std::string& client, std::size_t bytes);
  // Makes a reservation `bytes` large. Once it has been given a part of the shares, it can grow
  // whatever is left of them, for the same reason. False, and it holds nothing, if there is no
  // room.
  bool enlarge(MemoryReservation& reservation, const std::shared_ptr<ConnectionSlot>& slot,
               const std::string& client, std::size_t bytes);
  // Whether memory may be spent on what merely saves bytes on the wire.
  [[nodiscard]] bool has_plenty() const { return held_ < options_.max_bytes_in_flight / 4; }

  [[nodiscard]] std::size_t connections() const { return connections_; }
  [[nodiscard]] std::size_t bytes_held() const { return held_; }

 private:
  friend class ConnectionSlot;
  friend class MemoryReservation;
  using Tally = std::map<std::string, std::size_t>;

  // Evicts the `eligible` slot that has kept the server waiting longest, if there is one.
  template <class Eligible>
  const ConnectionSlot* evict(Eligible eligible);

  HttpOptions options_;
  std::function<void(Limit)> on_limit_;
  std::mutex mutex_;
  std::list<ConnectionSlot*> slots_;
  Tally slots_by_address_;
  Tally held_by_client_;
  std::atomic<std::size_t> connections_ = 0;
  std::atomic<std::size_t> held_ = 0;
};

// What a client is told when there is no room.
struct Overload : Error {
  Overload();
};

}  // namespace terrace::inline http
