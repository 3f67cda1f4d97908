#include "follower.hpp"

#include "outlining.hpp"

namespace terrace {

Follower::Follower(Remote remote, Listener listener, std::uint64_t max_bytes)
    : remote_(std::move(remote)),
      listener_(std::move(listener)),
      link_(remote_.url, remote_.options, max_bytes),
      thread_([this](const std::stop_token& stop) { run(stop); }) {}

void Follower::follow(std::uint64_t number, Query query) {
  query.dataset = remote_.url.dataset;
  query.subscribe = true;
  const std::lock_guard lock(mutex_);
  waiting_.emplace(number, std::move(query));
  superseded_.request_stop();
  changed_.notify_all();
}

void Follower::run(const std::stop_token& stop) {
  const std::stop_callback supersede(stop, [this] {
    const std::lock_guard lock(mutex_);
    superseded_.request_stop();
  });
  const auto on_loss = [this](const LinkLost& loss) {
    connected_ = false;
    if (listener_.on_loss) listener_.on_loss(loss);
  };
  while (!stop.stop_requested()) {
    {
      std::unique_lock lock(mutex_);
      if (!changed_.wait(lock, stop, [this] { return waiting_.has_value(); })) return;
      if (waiting_) current_ = waiting_->first;
    }
    std::optional<Error> failure;
    try {
      link_.persist({GiveUp::kNever, stop, on_loss},
                    [&](ClientConnection& connection) { outlast_removal(connection, stop); });
    } catch (const Error& error) {
      failure = error;
    } catch (const std::exception& exception) {
      failure.emplace(Fault::kInternal, exception.what());
    }
    if (failure) {
      connected_ = false;
      // Copies share their text by a count that ThreadSanitizer cannot see, so none stays here.
      if (!stop.stop_requested()) listener_.on_failure(current_, std::move(*failure));
    }
    const std::lock_guard lock(mutex_);
    if (waiting_ && waiting_->first == current_) waiting_.reset();
  }
}

void Follower::outlast_removal(ClientConnection& connection, const std::stop_token& stop) {
  try {
    converse(connection, stop);
  } catch (const Error& error) {
    if (error.fault() != Fault::kNotFound || !answered_ || remote_.options.revision) throw;
    if (!std::exchange(gone_, true))
      remote_.notice("the dataset has been removed, so this waits for another of its name");
    throw LinkLost("the dataset has been removed");
  }
}

void Follower::converse(ClientConnection& connection, const std::stop_token& stop) {
  connected_ = !gone_;
  if (!exchange_) identify_dataset(connection, remote_, stop);
  while (!stop.stop_requested()) {
    std::unique_lock lock(mutex_);
    if (auto next = std::exchange(waiting_, std::nullopt)) {
      current_ = next->first;
      exchange_.emplace(link_, *remote_.cache, std::move(next->second),
                        [this](const Delivery& delivery, double /*share*/) {
                          answered_ = true;
                          gone_ = false;
                          connected_ = true;
                          listener_.on_delivery(current_, delivery);
                        });
      superseded_ = {};
    }
    const std::stop_token superseded = superseded_.get_token();
    lock.unlock();
    if (exchange_) exchange_->run(connection, stop, superseded);
  }
}

}  // namespace terrace
