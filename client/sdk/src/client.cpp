#include "terrace/sdk/client.hpp"

#include <map>
#include <random>
#include <utility>

#include "edit_sending.hpp"
#include "followers.hpp"
#include "pack_file.hpp"
#include "packing.hpp"
#include "terrace/files/pending_file.hpp"
#include "terrace/session/edit_session.hpp"
#include "terrace/session/track_simplification.hpp"

namespace terrace {
namespace {

Request packing_request(Request request) {
  check_request(request);
  if (!std::holds_alternative<MaxError>(request.quality) || request.via == Via::kSketch)
    throw Error(Fault::kBadRequest,
                "a pack holds a raster or a mesh within an error; give the error, and no sketch");
  request.place = simplified(request.place);
  return request;
}

}  // namespace

void check_request(const Request& request) {
  check_place(request.place);
  if (const auto* asked = std::get_if<MaxError>(&request.quality))
    tolerance_in_ticks(asked->metres);
}

struct Client::State {
  Remote remote;
  Link link{remote.url, remote.options};

  [[nodiscard]] const Remote& with_dataset() const {
    if (remote.url.dataset.empty()) {
      throw Error(Fault::kBadRequest, Reason::kNoDatasetInUrl, "the URL names no dataset",
                  "add /NAME, from the server's list");
    }
    return remote;
  }

  [[nodiscard]] const Remote& with_server(const std::string& wanted) const {
    if (remote.cache) return with_dataset();
    throw Error(Fault::kBadRequest, Reason::kNotInPacks,
                "a pack holds only terrain, and " + wanted + " needs the server",
                "give its URL, which was " + to_string(remote.url));
  }

  [[nodiscard]] const Remote& for_edits() const {
    if (!remote.options.revision) return with_server("an edit");
    throw Error(Fault::kBadRequest,
                "this client reads revision " + std::to_string(*remote.options.revision) +
                    ", and an edit would change the latest; edit through one that names no "
                    "revision");
  }

  std::vector<DatasetInfo> describe(const std::string& dataset,
                                    const Link::Persistence& persistence = {}) {
    v1::ClientMessage message;
    message.mutable_describe()->set_dataset(dataset);
    if (!dataset.empty())
      message.mutable_describe()->set_revision(remote.options.revision.value_or(0));
    const v1::ServerMessage answer = link.call(message, persistence);
    std::vector<DatasetInfo> datasets;
    for (const v1::Dataset& entry : answer.catalogue().datasets())
      datasets.push_back(from_message(entry));
    return datasets;
  }

  v1::Log history(v1::History asked, const std::stop_token& stop = {}) {
    v1::ClientMessage message;
    asked.set_dataset(with_dataset().url.dataset);
    *message.mutable_history() = std::move(asked);
    return link.call(message, {.stop = stop}).log();
  }

  DatasetInfo fresh_info(const Link::Persistence& persistence = {}) {
    std::vector<DatasetInfo> found = describe(remote.url.dataset, persistence);
    if (found.size() != 1) throw_damaged("the server did not describe the dataset");
    check_revision(found.front(), remote.options.revision);
    remote.cache->save(found.front());
    return std::move(found.front());
  }

  DatasetInfo info_from_server(const std::string& wanted, const std::stop_token& stop = {}) {
    static_cast<void>(with_server(wanted));
    return fresh_info({.stop = stop});
  }

  // As a batch, which a server that would take it for plain heights refuses.
  PushReport push_relative(const Edit& edit, const PushOptions& options) {
    v1::ClientMessage batch;
    batch.mutable_edits()->set_dataset(remote.url.dataset);
    *batch.mutable_edits()->add_edits() = to_message(edit, "");
    if (options.dry_run) return {{}, batch.ByteSizeLong()};
    const SentEdit sent = send_edits(link, batch, {.stop = options.stop}).front();
    if (const auto* refusal = std::get_if<Error>(&sent)) throw Error(*refusal);
    return {std::get<std::uint64_t>(sent), batch.ByteSizeLong()};
  }

  // `change` fetches into the pack, which is then saved. If another program has saved it meanwhile,
  // this starts again from that, with all that it fetched in the cache.
  void change_pack(const std::filesystem::path& path, bool may_be_new, const FetchOptions& options,
                   const std::function<void(Fetcher&, Pack&)>& change) {
    const std::string url = to_string(with_server("making one").url);
    check_writable(path);
    for (bool saved = false; !saved;) {
      const FileVersion version = version_of(path);
      std::shared_ptr<Pack> pack = version || !may_be_new ? open_pack(path) : nullptr;
      const DatasetInfo dataset = fresh_info({.stop = options.stop});
      if (!pack) pack = std::make_shared<Pack>(url, dataset);
      check_same_dataset(*pack, dataset);
      pack->describe(url, dataset);
      Fetcher fetcher(link, remote, options);
      change(fetcher, *pack);
      if (std::ranges::any_of(pack->parts(), [&](const Pack::Part& part) {
            return part.answer.plan.dataset.revision > dataset.revision;
          }))
        pack->describe(url, fresh_info({.stop = options.stop}));
      saved = save_pack(*pack, path, version);
    }
  }
};

Client::Client(std::string_view url, ClientOptions options)
    : state_(std::make_unique<State>(Remote::open(url, std::move(options)))) {}

Client::Client(Client&& other) noexcept = default;
Client& Client::operator=(Client&& other) noexcept = default;
Client::~Client() = default;

std::vector<DatasetInfo> Client::datasets() {
  return state_->remote.cache ? state_->describe("") : std::vector{info()};
}

DatasetInfo Client::info() {
  return info({});
}

DatasetInfo Client::info(const std::stop_token& stop) {
  const Remote& remote = state_->with_dataset();
  if (remote.options.offline) return held_dataset(*remote.held, remote.offline_options());
  const auto is_cached = [&] {
    return remote.options.cache_when_unreachable && remote.cache->dataset();
  };
  try {
    if (!state_->link.just_failed() || !is_cached())
      return state_->fresh_info({.stop = stop, .can_do_without = is_cached});
  } catch (const Error& error) {
    if (!is_link_failure(error) || !is_cached()) throw;
  }
  remote.notice_fallback();
  return held_dataset(*remote.held, remote.offline_options());
}

std::vector<Revision> Client::log(std::size_t count) {
  return log(count, {});
}

std::vector<Revision> Client::log(std::size_t count, const std::stop_token& stop) {
  std::vector<Revision> log;
  const DatasetInfo dataset = state_->info_from_server("the log", stop);
  count = std::min<std::uint64_t>(count, dataset.revision - dataset.first_kept() + 1);
  while (log.size() < count) {
    v1::History asked;
    asked.set_revision(dataset.revision - log.size());
    asked.set_count(static_cast<std::uint32_t>(std::min(count - log.size(), limits::kMaxLogPage)));
    const v1::Log page = state_->history(std::move(asked), stop);
    if (page.revisions().empty()) throw_damaged("the server sent no log");
    for (const v1::Revision& revision : page.revisions()) log.push_back(from_message(revision));
  }
  return log;
}

std::vector<std::optional<SourceInfo>> Client::sources_at(std::span<const MapPoint> places) {
  std::vector<std::optional<SourceInfo>> found;
  const DatasetInfo dataset = state_->info_from_server("naming a source");
  while (found.size() < places.size()) {
    const std::size_t count = std::min(places.size() - found.size(), limits::kMaxSourcePoints);
    v1::History asked;
    asked.set_revision(dataset.revision);
    for (const MapPoint place : places.subspan(found.size(), count)) {
      const GridPoint point = dataset.geometry.to_grid(place);
      asked.add_points(point.x);
      asked.add_points(point.y);
    }
    const v1::Log answer = state_->history(std::move(asked));
    if (std::cmp_not_equal(answer.source_ids_size(), count))
      throw_damaged("the server did not name each point's source");
    std::map<std::uint64_t, std::optional<SourceInfo>> by_id;
    for (const v1::Source& source : answer.sources()) by_id[source.id()] = from_message(source);
    for (const std::uint64_t id : answer.source_ids()) found.push_back(by_id[id]);
  }
  return found;
}

Terrain Client::fetch(const Request& request, const FetchOptions& options) {
  if (state_->remote.options.offline) return fetch_held(request, options);
  check_request(request);
  return Fetcher(state_->link, state_->with_dataset(), options).terrain(request);
}

Terrain Client::fetch_held(const Request& request, const FetchOptions& options) {
  check_request(request);
  const Remote& remote = state_->with_dataset();
  Terrain terrain =
      answer_offline(*remote.held, request, remote.offline_options(options.allow_gaps));
  if (!remote.options.offline && !reaches_server()) remote.notice_fallback();
  return terrain;
}

const ClientOptions& Client::options() const {
  return state_->remote.options;
}

bool Client::reads_pack() const {
  return !state_->remote.cache;
}

bool Client::reaches_server() const {
  return !options().offline && !(options().cache_when_unreachable && state_->link.just_failed());
}

Estimate Client::estimate(const Request& request) {
  if (state_->remote.options.offline) {
    const Terrain terrain = fetch(request);
    return {0, terrain.max_error().value_or(Metres()), terrain.dataset().revision};
  }
  check_request(request);
  return Fetcher(state_->link, state_->with_dataset(), {}).estimate(request);
}

std::uint64_t Client::push(Edit edit) {
  return push(std::move(edit), {}).revision.value_or(0);
}

PushReport Client::push(Edit edit, const PushOptions& options) {
  const Remote& remote = options.dry_run ? state_->with_dataset() : state_->for_edits();
  if (edit.id.empty()) edit.id = random_edit_id();
  if (edit.relative) return state_->push_relative(edit, options);
  EditSession session(edit, remote.url.dataset, remote.options.executor);
  if (options.dry_run) return {{}, session.bytes(), to_metres(session.error())};
  // A server of the first release would leave them as they are.
  if (!edit.voids.empty()) log(1, options.stop);
  const auto report = [&](bool connected) {
    if (options.progress) options.progress(session.share(), connected);
  };
  Link& link = state_->link;
  link.persist({.stop = options.stop, .on_loss = [&](const LinkLost& /*loss*/) { report(false); }},
               [&](ClientConnection& connection) {
                 for (session.start(connection.channel(), connection.token()); !session.revision();
                      report(true)) {
                   connection.flush(options.stop);
                   const auto part = connection.receive(options.stop);
                   if (!part) throw_cancelled();
                   if (session.receive(connection.channel(), part->bytes, part->ends_message))
                     link.note_progress();
                 }
               });
  return {session.revision(), session.bytes(), to_metres(session.error()), session.repeated()};
}

void Client::pack(const std::filesystem::path& path, const Request& request,
                  const FetchOptions& options) {
  const Request sent = packing_request(request);
  state_->change_pack(path, true, options,
                      [&](Fetcher& fetcher, Pack& pack) { add_to_pack(fetcher, pack, sent); });
}

Estimate Client::estimate_pack(const Request& request) {
  const Request sent = packing_request(request);
  const std::uint64_t before = bytes_received();
  state_->info_from_server("making one");
  const std::uint64_t described = bytes_received() - before;
  const FetchOptions options;
  Fetcher fetcher(state_->link, state_->remote, options);
  Estimate estimate = estimate_packing(fetcher, sent);
  estimate.bytes += described;
  return estimate;
}

void Client::update_pack(const std::filesystem::path& path, const FetchOptions& options) {
  state_->change_pack(path, false, options, bring_up_to_date);
}

Subscription Client::subscribe(const Request& request, Subscription::Listener listener) {
  return start_subscription(state_->with_dataset(), request, {std::move(listener)});
}

MovingSubscription Client::follow(MapPoint start, const FollowOptions& options,
                                  const std::stop_token& stop) {
  return start_following(state_->with_dataset(), info(stop), start, options);
}

EditQueue Client::edit_queue() {
  return start_edit_queue(state_->for_edits());
}

TileFeed Client::feed() {
  return feed(UINT64_MAX);
}

TileFeed Client::feed(std::uint64_t max_bytes) {
  return start_feed(state_->with_dataset(), max_bytes);
}

std::uint64_t Client::bytes_received() const {
  return state_->link.traffic().received;
}

std::uint64_t Client::bytes_sent() const {
  return state_->link.traffic().sent;
}

}  // namespace terrace
