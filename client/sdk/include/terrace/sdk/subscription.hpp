#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>

#include "terrace/core/request.hpp"
#include "terrace/terrain/terrain.hpp"

namespace terrace {

// A region that follows the dataset's edits, until it is destroyed. It waits for a server that is
// down, and for a dataset that has been removed to come back. Any thread may call it.
class Subscription {
 public:
  // Called on the subscription's thread with each new `latest`. It must not call `next`.
  using Listener = std::function<void(const Terrain&)>;

  class State;
  explicit Subscription(std::unique_ptr<State> state);
  Subscription(Subscription&& other) noexcept;
  Subscription& operator=(Subscription&& other) noexcept;
  ~Subscription();

  // Never waits; empty until there is a first picture. The first answer shows as it arrives.
  // After that, each revision or change replaces it whole.
  [[nodiscard]] std::optional<Terrain> latest() const;

  // Waits for a complete terrain that it has not returned before, and returns the newest. Empty if
  // stopped. Throws if the server has refused the request.
  std::optional<Terrain> next(const std::stop_token& stop = {});

  // Moves the region or changes the tolerance. Only what is missing is fetched.
  void change(const Request& request);

  [[nodiscard]] bool connected() const;
  [[nodiscard]] std::uint64_t bytes_received() const;
  [[nodiscard]] std::uint64_t bytes_sent() const;

 private:
  std::unique_ptr<State> state_;
};

}  // namespace terrace
