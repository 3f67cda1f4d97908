#include "followers.hpp"
#include "terrace/quadtree/ladder.hpp"
#include "terrace/session/held_pyramid.hpp"

namespace terrace {

class TileFeed::State {
 public:
  State(const Remote& remote, std::uint64_t max_bytes)
      : remote_(remote),
        offline_(remote.options.offline),
        dataset_(remote.cache ? remote.cache->dataset()
                              : held_dataset(*remote.held, remote.offline_options())),
        follower_(remote,
                  {std::bind_front(&State::take, this), std::bind_front(&State::note_loss, this),
                   std::bind_front(&State::fail, this)},
                  max_bytes),
        loader_([this](const std::stop_token& stop) { load_from_cache(stop); }) {
    // Any query brings the dataset's facts, and this one brings little else.
    if (!offline_) follower_.follow(asked_, {.tiles = {{{limits::kMaxLevel, 0, 0}, kHighestRung}}});
  }

  void want(std::vector<TileWish> wishes) {
    const std::lock_guard lock(mutex_);
    if (wishes == wishes_ || wishes.empty()) return;
    std::map<TileKey, std::optional<FedTile>> given;
    for (const TileWish& wish : wishes) given[wish.key] = std::move(given_[wish.key]);
    given_ = std::move(given);
    wishes_ = std::move(wishes);
    ++asked_;
    if (!offline_) follower_.follow(asked_, {.tiles = wishes_});
    changed_.notify_all();
  }

  FeedNews poll() {
    const std::lock_guard lock(mutex_);
    FeedNews news{dataset_,
                  {},
                  (offline_ || makes_do_ ? loaded_ : answered_) == asked_,
                  follower_.connected(),
                  follower_.traffic().received,
                  failure_ ? failure_->what() : "",
                  failure_};
    for (const TileKey key : std::exchange(unseen_, {})) {
      if (const auto found = given_.find(key); found != given_.end()) {
        if (const std::optional<FedTile>& tile = found->second) news.tiles.push_back(*tile);
      }
    }
    return news;
  }

 private:
  void give(const FedTile& tile) {
    const auto found = given_.find(tile.facts.key);
    if (found == given_.end()) return;
    std::optional<FedTile>& held = found->second;
    const auto adds_nothing = [](const SharedBytes& before, const SharedBytes& after) {
      return before == after || (before && after && as_text(*before).starts_with(as_text(*after)));
    };
    if (held && held->facts == tile.facts && adds_nothing(held->mesh, tile.mesh) &&
        adds_nothing(held->mask, tile.mask)) {
      return;
    }
    held = tile;
    unseen_.insert(tile.facts.key);
  }

  void take(std::uint64_t query, const Delivery& delivery) {
    const std::vector<FedTile> tiles = fed_tiles_of(delivery);
    const bool complete = delivery.complete();
    const std::lock_guard lock(mutex_);
    failure_.reset();
    losses_ = 0;
    makes_do_ = false;
    ++deliveries_;
    // Tiles of two revisions need not meet, so a new one shows all at once.
    if (!complete && dataset_ && dataset_ != delivery.plan.dataset) return;
    dataset_ = delivery.plan.dataset;
    for (const FedTile& tile : tiles) give(tile);
    answered_ = complete ? query : 0;
  }

  void note_loss(const LinkLost& loss) {
    const std::lock_guard lock(mutex_);
    failure_ = loss;
    if (++losses_ != kLossesOfDeadLink) return;
    makes_do_ = deliveries_ == 0 && dataset_ && remote_.options.cache_when_unreachable;
    if (makes_do_) remote_.notice_fallback();
    loaded_ = 0;
    changed_.notify_all();
  }

  void fail(std::uint64_t /*query*/, const Error& error) {
    const std::lock_guard lock(mutex_);
    failure_ = error;
    if (error.reason() != Reason::kBytesSpent || std::exchange(offline_, true)) return;
    if (dataset_) remote_.notice(error.cause() + ", so this goes on with what is held");
    loaded_ = 0;
    changed_.notify_all();
  }

  // On a thread of its own, as the follower's may be waiting for a dead link.
  void load_from_cache(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    while (changed_.wait(lock, stop, [this] { return loaded_ != asked_; }) &&
           !stop.stop_requested()) {
      const std::uint64_t query = asked_;
      const bool alone = is_alone();
      for (const TileWish& wish : std::vector(wishes_)) {
        const auto held = given_.find(wish.key);
        // Until the server has spoken, the tiles at hand may be made from better heights.
        if (!dataset_ || held == given_.end() ||
            (held->second && (offline_ || !alone || deliveries_ > 0)))
          continue;
        const DatasetInfo dataset = *dataset_;
        const std::uint64_t deliveries = deliveries_;
        lock.unlock();
        const std::optional<FedTile> tile =
            held_tile(wish.key, dataset, alone ? std::optional(deliveries) : std::nullopt, stop);
        lock.lock();
        if (tile && dataset_ == dataset && (!alone || deliveries == deliveries_)) give(*tile);
      }
      if (alone == is_alone()) loaded_ = query;
    }
  }

  [[nodiscard]] bool is_alone() const { return offline_ || losses_ >= kLossesOfDeadLink; }

  // With `deliveries`, there is no server to ask, and the cache is as so many have left it.
  std::optional<FedTile> held_tile(TileKey key, const DatasetInfo& dataset,
                                   std::optional<std::uint64_t> deliveries,
                                   const std::stop_token& stop) {
    try {
      if (!deliveries) return remote_.cache->tile(key, dataset);
      if (std::exchange(pyramid_deliveries_, deliveries) != deliveries || !pyramid_) {
        HeldPyramid::SentTile sent;
        if (remote_.cache)
          sent = [this, dataset](TileKey own) { return remote_.cache->tile(own, dataset, true); };
        pyramid_ =
            std::make_unique<HeldPyramid>(*remote_.held, dataset, sent, remote_.offline_options(),
                                          [stop] { return stop.stop_requested(); });
      }
      return pyramid_->tile(key);
    } catch (const Error& error) {
      fail(0, error);
      return std::nullopt;
    }
  }

  static constexpr int kLossesOfDeadLink = 2;

  Remote remote_;
  bool offline_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::optional<DatasetInfo> dataset_;
  std::vector<TileWish> wishes_;
  std::map<TileKey, std::optional<FedTile>> given_;  // an entry for each wish
  std::set<TileKey> unseen_;
  std::uint64_t asked_ = 1;
  std::uint64_t answered_ = 0;
  std::uint64_t loaded_ = 0;
  std::uint64_t deliveries_ = 0;
  int losses_ = 0;         // since the last delivery
  bool makes_do_ = false;  // whether what the cache has counts as all there is
  std::optional<Error> failure_;
  // Only the loader uses these two.
  std::unique_ptr<HeldPyramid> pyramid_;
  std::optional<std::uint64_t> pyramid_deliveries_;
  Follower follower_;
  std::jthread loader_;
};

TileFeed start_feed(const Remote& remote, std::uint64_t max_bytes) {
  return TileFeed(std::make_unique<TileFeed::State>(remote, max_bytes));
}

TileFeed::TileFeed(std::unique_ptr<State> state) : state_(std::move(state)) {}
TileFeed::TileFeed(TileFeed&& other) noexcept = default;
TileFeed& TileFeed::operator=(TileFeed&& other) noexcept = default;
TileFeed::~TileFeed() = default;

void TileFeed::want(std::vector<TileWish> wishes) {
  state_->want(std::move(wishes));
}

FeedNews TileFeed::poll() {
  return state_->poll();
}

}  // namespace terrace
