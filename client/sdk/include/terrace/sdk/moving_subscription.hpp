#pragma once

#include <chrono>
#include <memory>

#include "terrace/sdk/subscription.hpp"

namespace terrace {

struct FollowOptions {
  Metres radius{500};  // around the vehicle, and around where it is heading
  Metres max_error{0.25};
  std::chrono::duration<double> lead{10};  // how far ahead of it that is
};

// The ground around a vehicle, with the dataset's edits. Its snapshots are decoded before they are
// given out, so that a physics thread never waits for them. Any thread may call it.
class MovingSubscription {
 public:
  class State;

  explicit MovingSubscription(std::unique_ptr<State> state);
  MovingSubscription(MovingSubscription&& other) noexcept;
  MovingSubscription& operator=(MovingSubscription&& other) noexcept;
  ~MovingSubscription();

  // Never waits, so call it at each step. The velocity is in the CRS's units a second.
  void move_to(MapPoint place, MapPoint velocity = {});

  // As a Subscription's.
  [[nodiscard]] std::optional<Terrain> latest() const;
  std::optional<Terrain> next(const std::stop_token& stop = {});
  [[nodiscard]] bool connected() const;
  [[nodiscard]] std::uint64_t bytes_received() const;

 private:
  std::unique_ptr<State> state_;
};

}  // namespace terrace
