#include "fetcher.hpp"

#include <thread>

#include "outlining.hpp"
#include "terrace/session/track_simplification.hpp"

namespace terrace {
namespace {

// With the handshake and the query itself, a shorter list sends under 600 bytes.
constexpr std::size_t kMostListedBytes = 250;

Error with_what_is_held(const Error& loss, const Terrain& terrain, const ClientOptions& options) {
  const HeldTerrain held{terrain.max_error().value(), terrain.exact_voids(),
                         !options.cache_folder.empty()};
  return {loss.fault(), Reason::kLinkLost, loss.cause(),
          "what has arrived is kept, and is within " + decimal(held.max_error.value) +
              " m, so ask again to carry on",
          held};
}

}  // namespace

// A stop that comes with another, or when the time is up.
class Fetcher::TimeLimit {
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

ListingHints hints_from(const std::optional<Outline>& outline) {
  if (!outline) return {};
  return {
      .region = outline->surroundings(), .may_summarise = true, .level = outline->plan.view.level};
}

Fetcher::Fetcher(Link& link, const Remote& remote, const FetchOptions& options)
    : link_(link),
      remote_(remote),
      options_(options),
      limit_(std::make_unique<TimeLimit>(options.stop, options.max_time)) {}

Fetcher::~Fetcher() = default;

void Fetcher::persist(const std::function<void(ClientConnection&)>& attempt) {
  const auto on_loss = [this](const LinkLost& /*loss*/) {
    if (options_.progress && progress_)
      options_.progress({progress_->terrain, progress_->share, false});
  };
  link_.persist({.stop = limit_->token(), .on_loss = on_loss, .can_do_without = can_do_without_},
                attempt);
}

Query Fetcher::query_for(const Request& request) const {
  return {.dataset = remote_.url.dataset, .request = request, .revision = remote_.options.revision};
}

Request Fetcher::identified(const Request& request) {
  Request sent = request;
  sent.place = simplified(request.place);
  std::uint64_t spent = 0;
  persist([&](ClientConnection& connection) {
    const std::uint64_t before = link_.traffic().received;
    identify_dataset(connection, remote_, limit_->token());
    spent = link_.traffic().received - before;
  });
  if (auto* budget = std::get_if<MaxBytes>(&sent.quality))
    budget->bytes -= std::min(budget->bytes, spent);
  return sent;
}

std::optional<Outline> Fetcher::outline(const Request& request, const HeldGround* held) {
  const OutlineRequest asked(query_for(request), held);
  std::optional<Outline> outline;
  persist([&](ClientConnection& connection) {
    outline = ask_outline(connection, asked, limit_->token());
  });
  return outline;
}

std::optional<Outline> Fetcher::outline_if_cheaper(const Request& request) {
  ClientCache& cache = *remote_.cache;
  const std::optional<DatasetInfo> known = cache.any_dataset();
  if (!known || !std::holds_alternative<MaxError>(request.quality) || request.via == Via::kSketch ||
      listing_bytes(cache, query_for(request), *known) <= kMostListedBytes) {
    return std::nullopt;
  }
  const HeldGround held(cache, *known);
  std::optional<Outline> found = outline(request, &held);
  if (found) cache.save(found->plan.dataset, found->unchanged);
  return found;
}

Delivery Fetcher::whole_answer(const Request& request, const ListingHints& hints) {
  std::optional<Delivery> latest;
  const auto take = [&](const Delivery& delivery, double share) {
    latest = delivery;
    if (patching_) return;
    latest_ = delivery;
    if (!options_.progress) return;
    progress_ = {
        terrain_of(delivery, progress_ ? &progress_->terrain : nullptr, remote_.options.executor),
        share};
    options_.progress(*progress_);
  };
  QueryExchange exchange(link_, *remote_.cache, query_for(request), take, hints);
  const std::stop_token stop = limit_->token();
  persist([&](ClientConnection& connection) { exchange.run(connection, stop, stop); });
  if (!latest || !latest->complete()) throw_cancelled();
  return *std::move(latest);
}

Plan Fetcher::dry_run(const Request& request, const ListingHints& hints, Estimate& estimate) {
  Query query = query_for(request);
  query.dry_run = true;
  QueryExchange exchange(link_, *remote_.cache, std::move(query), {}, hints);
  persist([&](ClientConnection& connection) { exchange.run(connection, {}, {}); });
  const Plan& plan = exchange.session().plan();
  estimate = {estimate.bytes + exchange.session().answer_bytes(),
              std::max(estimate.max_error, to_metres(plan.error)), plan.dataset.revision};
  return plan;
}

Fetcher::Held Fetcher::held_of(const Outline& outline, const Request& request) const {
  const HeldGround ground(*remote_.cache, outline.plan.dataset);
  // A mesh is the server's own triangles, and never one that is made from heights.
  if (request.via == Via::kMesh) {
    std::optional<Patchwork> mesh = held_mesh(ground, outline, request);
    return mesh ? Held{*std::move(mesh), std::vector<Request>()} : Held();
  }
  Held held{ground.piece_together(outline.need(request))};
  held.requests = requests_for(held.patchwork.missing, outline, request);
  return held;
}

std::optional<Terrain> Fetcher::caught_up(const Outline& outline, const Request& request) {
  Held held = held_of(outline, request);
  if (!held.requests) return std::nullopt;
  if (!held.requests->empty()) {
    patching_ = true;
    for (const Request& patch : *held.requests) whole_answer(patch, {});
    patching_ = false;
    held = held_of(outline, request);
    // Another edit has landed, or the cache is too small.
    if (!held.patchwork.missing.empty()) return std::nullopt;
  }
  return terrain_of(std::move(held.patchwork.terrain), remote_.options.executor);
}

Terrain Fetcher::fetch_online(const Request& request) {
  const Request sent = identified(request);
  const std::optional<Outline> found = outline_if_cheaper(sent);
  if (const std::optional<Terrain> ready = found ? caught_up(*found, sent) : std::nullopt) {
    if (options_.progress) options_.progress({*ready, 1});
    return *ready;
  }
  Delivery whole = whole_answer(sent, hints_from(found));
  return progress_ ? progress_->terrain
                   : terrain_of(std::move(whole), nullptr, remote_.options.executor);
}

Estimate Fetcher::estimate(const Request& request) {
  std::uint64_t before = 0;
  persist([&](ClientConnection& connection) {
    before = link_.traffic().received - connection.channel().handshake_bytes();
  });
  const Request sent = identified(request);
  const std::optional<Outline> found = outline_if_cheaper(sent);
  Estimate estimate{link_.traffic().received - before};
  const Held held = found ? held_of(*found, sent) : Held();
  if (!held.requests) {
    dry_run(sent, hints_from(found), estimate);
    return estimate;
  }
  estimate.max_error = to_metres(held.patchwork.terrain.error);
  estimate.revision = held.patchwork.terrain.dataset.revision;
  for (const Request& patch : *held.requests) dry_run(patch, {}, estimate);
  return estimate;
}

std::optional<Terrain> Fetcher::fallback(const Request& request) const {
  // With no tolerance to meet, the start of an answer would pass for all of it.
  if (!remote_.options.cache_when_unreachable ||
      (latest_ && !std::holds_alternative<MaxError>(request.quality)))
    return std::nullopt;
  try {
    return answer_offline(*remote_.cache, request, remote_.offline_options());
  } catch (const Error& error) {
    if (error.fault() != Fault::kNotFound && error.fault() != Fault::kBadRequest) throw;
    return std::nullopt;
  }
}

// The best picture of the whole region, in the answer so far or in earlier ones.
std::optional<Terrain> Fetcher::best_held(const Request& request) const {
  std::optional<Terrain> cached = best_offline(*remote_.cache, request, remote_.offline_options());
  if (!latest_ || !latest_->error_within(latest_->plan.region)) return cached;
  const Terrain arrived = terrain_of(*latest_, nullptr, remote_.options.executor);
  return cached && cached->max_error() < arrived.max_error() ? cached : arrived;
}

Terrain Fetcher::terrain(const Request& request) {
  std::optional<Terrain> cached = link_.just_failed() ? fallback(request) : std::nullopt;
  can_do_without_ = [&] { return (cached = fallback(request)).has_value(); };
  try {
    if (!cached) return fetch_online(request);
  } catch (const Error& error) {
    const bool out_of_time = error.fault() == Fault::kCancelled &&
                             limit_->token().stop_requested() && !options_.stop.stop_requested();
    if (!out_of_time && !is_link_failure(error)) throw;
    if (!cached && !out_of_time) cached = fallback(request);
    if (!cached) {
      const std::optional<Terrain> held = best_held(request);
      if (held && options_.max_time) return *held;
      if (held) throw with_what_is_held(error, *held, remote_.options);
      if (!out_of_time) throw;
      throw Error(Fault::kUnavailable, Reason::kOutOfTime,
                  "the time was up before all of the region had a first picture",
                  "allow more, or ask for a smaller region");
    }
  }
  remote_.notice_fallback();
  return *cached;
}

}  // namespace terrace
