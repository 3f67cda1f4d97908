#include "terrace/sdk/moving_subscription.hpp"

#include <condition_variable>
#include <thread>

#include "discs.hpp"
#include "followers.hpp"

namespace terrace {

class MovingSubscription::State {
 public:
  State(const Remote& remote, const DatasetInfo& dataset, MapPoint start,
        const FollowOptions& options)
      : remote_(remote),
        grid_(dataset.geometry),
        extent_(dataset.extent),
        options_(options),
        wanted_(first_window(start)),
        subscription_(start_subscription(remote, request_for(wanted_),
                                         {.decode_first = true, .allow_gaps = true})),
        thread_([this, asked = wanted_](const std::stop_token& stop) { run(asked, stop); }) {}

  void move_to(MapPoint place, MapPoint velocity) {
    const Window needed = needed_at(place, velocity);
    const std::lock_guard lock(mutex_);
    if (wanted_.contains(needed)) return;
    wanted_ = in_whole_squares(needed);
    moved_.notify_one();
  }

  Subscription& subscription() { return subscription_; }

 private:
  [[nodiscard]] Window needed_at(MapPoint place, MapPoint velocity) const {
    place = near_extent(grid_, extent_, place);
    const double lead = options_.lead.count();
    const Window ahead = window_around_disc(
        grid_, {place.x + lead * velocity.x, place.y + lead * velocity.y}, options_.radius);
    return widened(window_around_disc(grid_, place, options_.radius).joined(ahead), 1)
        .clipped(extent_);
  }

  [[nodiscard]] Window first_window(MapPoint start) const {
    const Window needed = needed_at(start, {});
    if (!needed.empty()) return in_whole_squares(needed);
    throw Error(Fault::kBadRequest,
                "the vehicle starts outside the dataset; give a place in the dataset's CRS");
  }

  // A whole tile is the same stream however the region moves, and so is neither sent nor decoded
  // again. A small region could not pay for those.
  [[nodiscard]] Window in_whole_squares(const Window& window) const {
    const std::int64_t side =
        std::min(window.width(), window.height()) >= kTileCells / 2 ? kTileCells : kTileCells / 8;
    const auto past = [&](std::int64_t end) { return ((end + side - 2) & -side) + 1; };
    return extent_.clipped(
        {window.x0 & -side, window.y0 & -side, past(window.x1), past(window.y1)});
  }

  [[nodiscard]] Request request_for(const Window& window) const {
    return {
        SampleBox{window.x0 - extent_.x0, window.y0 - extent_.y0, window.width(), window.height()},
        MaxError{options_.max_error}};
  }

  // A pack answers on the thread that asks, so that is not the vehicle's.
  void run(Window asked, const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    while (moved_.wait(lock, stop, [&] { return wanted_ != asked; }) && !stop.stop_requested()) {
      asked = wanted_;
      lock.unlock();
      try {
        subscription_.change(request_for(asked));
      } catch (const std::exception& error) {
        remote_.notice(std::string("the ground no longer follows the vehicle: ") + error.what());
      }
      lock.lock();
    }
  }

  Remote remote_;
  GridGeometry grid_;
  Window extent_;
  FollowOptions options_;
  std::mutex mutex_;
  std::condition_variable_any moved_;
  Window wanted_;
  Subscription subscription_;
  std::jthread thread_;
};

MovingSubscription start_following(const Remote& remote, const DatasetInfo& dataset, MapPoint start,
                                   const FollowOptions& options) {
  return MovingSubscription(
      std::make_unique<MovingSubscription::State>(remote, dataset, start, options));
}

MovingSubscription::MovingSubscription(std::unique_ptr<State> state) : state_(std::move(state)) {}
MovingSubscription::MovingSubscription(MovingSubscription&& other) noexcept = default;
MovingSubscription& MovingSubscription::operator=(MovingSubscription&& other) noexcept = default;
MovingSubscription::~MovingSubscription() = default;

void MovingSubscription::move_to(MapPoint place, MapPoint velocity) {
  state_->move_to(place, velocity);
}

std::optional<Terrain> MovingSubscription::latest() const {
  return state_->subscription().latest();
}

std::optional<Terrain> MovingSubscription::next(const std::stop_token& stop) {
  return state_->subscription().next(stop);
}

bool MovingSubscription::connected() const {
  return state_->subscription().connected();
}

std::uint64_t MovingSubscription::bytes_received() const {
  return state_->subscription().bytes_received();
}

}  // namespace terrace
