#include "followers.hpp"

#include "terrace/session/track_simplification.hpp"

namespace terrace {

class Subscription::State {
 public:
  State(const Remote& remote, SubscriptionTerms terms)
      : terms_(std::move(terms)),
        remote_(remote),
        follower_(remote,
                  {std::bind_front(&State::take, this), std::bind_front(&State::note_loss, this),
                   std::bind_front(&State::fail, this)}) {}

  void change(Request request) {
    check_request(request);
    std::unique_lock lock(mutex_);
    failure_.reset();
    unseen_.reset();
    const std::uint64_t query = ++asked_;
    if (remote_.cache) {
      request.place = simplified(request.place);
      follower_.follow(query, {.request = std::move(request)});
      return;
    }
    // A pack never changes, so it has one answer.
    lock.unlock();
    publish(query,
            answer_offline(*remote_.held, request, remote_.offline_options(terms_.allow_gaps)));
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
    const Terrain terrain =
        terrain_of(delivery, earlier ? &*earlier : nullptr, remote_.options.executor);
    if (terrain.max_error()) publish(query, terrain);
  }

  void note_loss(const LinkLost& loss) {
    if (latest() || std::exchange(told_of_wait_, true)) return;
    remote_.notice(cause_of(loss, remote_.url.address) + ", so this waits for it");
  }

  void publish(std::uint64_t query, const Terrain& terrain) {
    if (terms_.decode_first) terrain.decode_all();
    {
      const std::lock_guard lock(mutex_);
      latest_ = terrain;
      if (terrain.complete() && query == asked_) unseen_ = terrain;
    }
    changed_.notify_all();
    if (terms_.listener) terms_.listener(terrain);
  }

  void fail(std::uint64_t query, Error&& error) {
    const std::lock_guard lock(mutex_);
    if (query == asked_) failure_ = std::move(error);
    changed_.notify_all();
  }

  SubscriptionTerms terms_;
  Remote remote_;
  bool told_of_wait_ = false;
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
                                SubscriptionTerms terms) {
  Subscription subscription(std::make_unique<Subscription::State>(remote, std::move(terms)));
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
  return state_->follower().traffic().received;
}

std::uint64_t Subscription::bytes_sent() const {
  return state_->follower().traffic().sent;
}

}  // namespace terrace
