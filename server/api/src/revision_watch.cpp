#include "revision_watch.hpp"

#include <spdlog/spdlog.h>

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"

namespace terrace::inline api {
namespace {

StoreNews news_between(const StoreOutline& before, std::shared_ptr<const StoreOutline> after) {
  std::vector<std::pair<std::string, DatasetHead>> different;
  std::ranges::set_symmetric_difference(before.datasets, after->datasets,
                                        std::back_inserter(different));
  StoreNews news{std::move(after)};
  for (const auto& [name, head] : different) news.datasets.insert(name);
  for (const auto& [hash, grant] : before.grants) {
    news.revoked |= !news.outline->grants.contains(hash);
  }
  return news;
}

}  // namespace

RevisionWatch::RevisionWatch(Store& store) : store_(store), feed_(store.follow()) {
  outline();
  thread_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
}

std::shared_ptr<const StoreOutline> RevisionWatch::known_outline() {
  const std::optional<std::uint64_t> stamp = feed_->stamp();
  const std::lock_guard lock(outline_mutex_);
  return stamp && outline_->stamp == stamp ? outline_ : nullptr;
}

std::shared_ptr<const StoreOutline> RevisionWatch::outline() {
  if (auto known = known_outline()) return known;
  // By the system clock, as GCC 12's ThreadSanitizer does not see a lock that waits on another.
  const std::unique_lock reading(reading_, std::chrono::system_clock::now() + limits::kStoreWait);
  if (!reading) throw Error(Fault::kUnavailable, "the store does not answer; check the database");
  if (auto known = known_outline()) return known;
  auto fresh = std::make_shared<StoreOutline>();
  fresh->stamp = feed_->stamp();
  {
    const auto snapshot = store_.snapshot();
    for (const DatasetHead& head : snapshot->heads()) fresh->datasets.emplace(head.name, head);
    for (const Grant& grant : snapshot->grants()) fresh->grants.emplace(grant.token_hash, grant);
  }
  StoreNews news = news_between(*outline_, fresh);
  {
    const std::lock_guard lock(outline_mutex_);
    outline_ = fresh;
  }
  if (news.revoked || !news.datasets.empty()) announce(std::move(news));
  return fresh;
}

std::shared_ptr<const StoreOutline> RevisionWatch::poke() {
  try {
    auto fresh = outline();
    if (failing_.exchange(false)) spdlog::info("the store can be read again");
    return fresh;
  } catch (const std::exception& exception) {
    if (!failing_.exchange(true)) spdlog::error("{}", printable(exception.what()));
    return nullptr;
  }
}

void RevisionWatch::listen(Listener listener) {
  const std::lock_guard lock(listeners_mutex_);
  listeners_.push_back(std::move(listener));
}

void RevisionWatch::stop() {
  thread_ = {};
}

void RevisionWatch::announce(StoreNews news) {
  const auto shared = std::make_shared<const StoreNews>(std::move(news));
  const std::lock_guard lock(listeners_mutex_);
  listeners_.remove_if([&](const Listener& listener) { return !listener(shared); });
}

void RevisionWatch::run(const std::stop_token& stop) {
  constexpr std::chrono::milliseconds kPollInterval{25};
  constexpr std::chrono::milliseconds kPollIntervalInFailure{250};
  constexpr int kPollsPerSweep = 200;
  for (int polls = 0; !stop.stop_requested(); polls = (polls + 1) % kPollsPerSweep) {
    feed_->wait(failing_ ? kPollIntervalInFailure : kPollInterval);
    poke();
    // Empty news finds the listeners that have gone.
    if (polls == 0) announce({});
  }
}

}  // namespace terrace::inline api
