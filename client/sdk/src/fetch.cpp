#include "fetch.hpp"

#include <thread>

#include "terrace/session/offline.hpp"

namespace terrace {
namespace {

// A stop that comes with another, or when the time is up.
class TimeLimit {
 public:
  TimeLimit(const std::stop_token& stop, std::optional<std::chrono::milliseconds> time)
      : follow_(stop, [this] { source_.request_stop(); }) {
    if (!time) return;
    timer_ = std::jthread([this, time](const std::stop_token& done) {
      sleep_for(*time, done);
      source_.request_stop();
    });
  }

  [[nodiscard]] std::stop_token token() const { return source_.get_token(); }

 private:
  std::stop_source source_;
  std::stop_callback<std::function<void()>> follow_;
  std::jthread timer_;
};

// The best picture of the whole region, in the answer so far or in earlier ones.
std::optional<Terrain> best_held(const Remote& remote, const Request& request,
                                 const std::optional<Delivery>& delivery) {
  std::optional<Terrain> cached = best_in_cache(*remote.cache, request, remote.options.executor);
  if (!delivery || !delivery->error_within(delivery->plan.region)) return cached;
  const Terrain arrived = terrain_of(*delivery, nullptr, remote.options.executor);
  const bool better = cached && cached->dataset().revision == arrived.dataset().revision &&
                      cached->max_error() < arrived.max_error();
  return better ? cached : arrived;
}

Error with_what_is_held(const Error& loss, const Terrain& terrain, const ClientOptions& options) {
  const HeldTerrain held{terrain.max_error().value(), terrain.exact_voids(),
                         !options.cache_folder.empty()};
  return {loss.fault(), Reason::kLinkLost, loss.cause(),
          "what has arrived is kept, and is within " + decimal(held.max_error.value) +
              " m, so ask again to carry on",
          held};
}

}  // namespace

Terrain fetch_terrain(Link& link, const Remote& remote, Query query, const FetchOptions& options) {
  const Request request = query.request;
  std::optional<Delivery> latest;
  std::optional<Progress> progress;
  QueryExchange exchange(
      link, *remote.cache, std::move(query), [&](const Delivery& delivery, double share) {
        latest = delivery;
        if (!options.progress && share < 1) return;
        progress = {
            terrain_of(delivery, progress ? &progress->terrain : nullptr, remote.options.executor),
            share};
        if (options.progress) options.progress(*progress);
      });
  const auto on_loss = [&](const LinkLost& /*loss*/) {
    if (options.progress && progress) options.progress({progress->terrain, progress->share, false});
  };
  const TimeLimit limit(options.stop, options.max_time);
  const std::stop_token stop = limit.token();
  try {
    link.persist({.stop = stop, .on_loss = on_loss},
                 [&](ClientConnection& connection) { exchange.run(connection, stop, stop); });
  } catch (const Error& error) {
    if (error.reason() == Reason::kLinkLost || error.reason() == Reason::kServerUnreachable) {
      const std::optional<Terrain> held = best_held(remote, request, latest);
      if (!held) throw;
      if (options.max_time) return *held;
      throw with_what_is_held(error, *held, remote.options);
    }
    if (error.fault() != Fault::kCancelled || !stop.stop_requested()) throw;
  }
  if (progress && progress->terrain.complete()) return progress->terrain;
  if (options.stop.stop_requested() || !options.max_time) throw_cancelled();
  if (std::optional<Terrain> held = best_held(remote, request, latest)) return *held;
  throw Error(Fault::kUnavailable, Reason::kOutOfTime,
              "the time was up before all of the region had a first picture",
              "allow more, or ask for a smaller region");
}

}  // namespace terrace
