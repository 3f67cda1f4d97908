#pragma once

// Shares out connections and memory. One client, which is one address, gets at most half of
// either. When there is none left, peers that have kept the server waiting make room.

#include <atomic>
#include <chrono>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "metrics.hpp"
#include "terrace/core/error.hpp"
#include "terrace/net/server_options.hpp"

namespace terrace {

using Clock = std::chrono::steady_clock;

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
  std::string charged_to_;  // the client of its last large charge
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

  std::shared_ptr<ConnectionSlot> seat_;
  std::size_t bytes_ = 0;
  std::optional<std::string> client_;  // none if it is within the connection's allowance
};

class Admission {
 public:
  Admission(const ServerOptions& options, Metrics& metrics)
      : options_(options), metrics_(metrics) {}

  // Null if there is no room.
  std::shared_ptr<ConnectionSlot> seat(const std::string& address);
  // Nothing if there is no room. Any size passes while the shares are not yet used up, so that no
  // answer is too large ever to be sent.
  std::optional<MemoryReservation> charge(const std::shared_ptr<ConnectionSlot>& seat,
                                          const std::string& client, std::size_t bytes);
  // Whether memory may be spent on what merely saves bytes on the wire.
  [[nodiscard]] bool has_plenty() const { return held_ < options_.max_bytes_in_flight / 4; }

  [[nodiscard]] std::size_t connections() const { return connections_; }
  [[nodiscard]] std::size_t bytes_held() const { return held_; }

 private:
  friend class ConnectionSlot;
  friend class MemoryReservation;
  using Tally = std::map<std::string, std::size_t>;

  // Evicts the `eligible` seat that has kept the server waiting longest, if there is one.
  template <class Eligible>
  const ConnectionSlot* evict(Eligible eligible);

  const ServerOptions& options_;
  Metrics& metrics_;
  std::mutex mutex_;
  std::list<ConnectionSlot*> seats_;
  Tally seats_by_address_;
  Tally held_by_client_;
  std::atomic<std::size_t> connections_ = 0;
  std::atomic<std::size_t> held_ = 0;
};

// What a client is told when there is no room.
Error overload();

}  // namespace terrace
