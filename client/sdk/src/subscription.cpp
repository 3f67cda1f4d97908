#include "followers.hpp"

namespace terrace {

class Subscription::State {
 public:
  State(const Remote& remote, Listener listener)
      : listener_(std::move(listener)),
        executor_(remote.options.executor),
        follower_(remote, GiveUp::kIfNeverReached,
                  {.on_delivery = std::bind_front(&State::take, this),
                   .on_failure = std::bind_front(&State::fail, this)}) {}

  void change(const Request& request) {
    check_request(request);
    const std::lock_guard lock(mutex_);
    failure_.reset();
    unseen_.reset();
    follower_.follow(++asked_, {.request = request});
  }

  std::optional<Terrain> latest() {
    const std::lock_guard lock(mutex_);
    return latest_;
  }

  std::optional<Terrain> next(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, stop, [this] { return unseen_ || failure_; });
    if (failure_ && !unseen_) throw Error(*failure_);
    return std::exchange(unseen_, std::nullopt);
  }

  [[nodiscard]] const Follower& follower() const { return follower_; }

 private:
  void take(std::uint64_t query, const Delivery& delivery) {
    const bool complete = delivery.complete();
    if (!complete && last_plan_) return;
    if (complete) {
      // After a cut the server answers again, whether or not anything has changed.
      if (last_plan_ && query == last_query_ && delivery.plan.same_terrain(*last_plan_)) return;
      last_query_ = query;
      last_plan_ = delivery.plan;
    }
    const std::optional<Terrain> earlier = latest();
    const Terrain terrain = terrain_of(delivery, earlier ? &*earlier : nullptr, executor_);
    if (!terrain.max_error()) return;
    {
      const std::lock_guard lock(mutex_);
      latest_ = terrain;
      if (complete && query == asked_) unseen_ = terrain;
    }
    changed_.notify_all();
    if (listener_) listener_(terrain);
  }

  void fail(std::uint64_t query, const Error& error) {
    const std::lock_guard lock(mutex_);
    if (query == asked_) failure_ = error;
    changed_.notify_all();
  }

  Listener listener_;
  Executor executor_;
  // Of the last complete answer.
  std::uint64_t last_query_ = 0;
  std::optional<Plan> last_plan_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::uint64_t asked_ = 0;
  std::optional<Terrain> latest_;
  std::optional<Terrain> unseen_;
  std::optional<Error> failure_;
  Follower follower_;
};

Subscription start_subscription(const Remote& remote, const Request& request,
                                Subscription::Listener listener) {
  Subscription subscription(std::make_unique<Subscription::State>(remote, std::move(listener)));
  subscription.change(request);
  return subscription;
}

Subscription::Subscription(std::unique_ptr<State> state) : state_(std::move(state)) {}
Subscription::Subscription(Subscription&& other) noexcept = default;
Subscription& Subscription::operator=(Subscription&& other) noexcept = default;
Subscription::~Subscription() = default;

std::optional<Terrain> Subscription::latest() const {
  return state_->latest();
}

std::optional<Terrain> Subscription::next(const std::stop_token& stop) {
  return state_->next(stop);
}

void Subscription::change(const Request& request) {
  state_->change(request);
}

bool Subscription::connected() const {
  return state_->follower().connected();
}

std::uint64_t Subscription::bytes_received() const {
  return state_->follower().received();
}

}  // namespace terrace
