#include "terrace/sdk/client.hpp"

#include <map>
#include <random>
#include <utility>

#include "cache_folder.hpp"
#include "fetch.hpp"
#include "followers.hpp"
#include "terrace/core/parallel_for.hpp"
#include "terrace/session/offline.hpp"

namespace terrace {
namespace {

Remote remote_of(std::string_view text, ClientOptions options) {
  // It goes into a header.
  if (!std::ranges::all_of(options.token, [](char c) { return c > ' ' && c <= '~'; })) {
    throw Error(Fault::kBadRequest,
                "the token has a space or a character that no token has; copy it again");
  }
  if (!options.executor) options.executor = on_threads(available_cores());
  Url url = parse_url(text);
  auto cache = open_cache(url, options);
  return {std::move(url), std::move(options), std::move(cache)};
}

std::string random_edit_id() {
  std::random_device random;
  Bytes id;
  for (int word = 0; word < 4; ++word) put_u32(id, random());
  return std::string(as_text(id));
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

  [[nodiscard]] Query query_for(const Request& request) const {
    check_request(request);
    return {with_dataset().url.dataset, request};
  }

  std::vector<DatasetInfo> describe(const std::string& dataset) {
    v1::ClientMessage message;
    message.mutable_describe()->set_dataset(dataset);
    if (!dataset.empty())
      message.mutable_describe()->set_revision(remote.options.revision.value_or(0));
    const v1::ServerMessage answer = link.call(message);
    std::vector<DatasetInfo> datasets;
    for (const v1::Dataset& entry : answer.catalogue().datasets())
      datasets.push_back(from_message(entry));
    return datasets;
  }

  v1::Log history(v1::History asked) {
    v1::ClientMessage message;
    asked.set_dataset(with_dataset().url.dataset);
    *message.mutable_history() = std::move(asked);
    return link.call(message).log();
  }
};

Client::Client(std::string_view url, ClientOptions options)
    : state_(std::make_unique<State>(remote_of(url, std::move(options)))) {}

Client::Client(Client&& other) noexcept = default;
Client& Client::operator=(Client&& other) noexcept = default;
Client::~Client() = default;

std::vector<DatasetInfo> Client::datasets() {
  return state_->describe("");
}

DatasetInfo Client::info() {
  const Remote& remote = state_->with_dataset();
  if (remote.options.offline) return cached_dataset(*remote.cache);
  std::vector<DatasetInfo> found = state_->describe(remote.url.dataset);
  if (found.size() != 1) throw_damaged("the server did not describe the dataset");
  check_revision(found.front(), remote.options.revision);
  remote.cache->save(found.front());
  return std::move(found.front());
}

std::vector<Revision> Client::log(std::size_t count) {
  std::vector<Revision> log;
  const DatasetInfo dataset = info();
  count = std::min<std::uint64_t>(count, dataset.revision - dataset.first_kept() + 1);
  while (log.size() < count) {
    v1::History asked;
    asked.set_revision(dataset.revision - log.size());
    asked.set_count(static_cast<std::uint32_t>(std::min(count - log.size(), limits::kMaxLogPage)));
    const v1::Log page = state_->history(std::move(asked));
    if (page.revisions().empty()) throw_damaged("the server sent no log");
    for (const v1::Revision& revision : page.revisions()) log.push_back(from_message(revision));
  }
  return log;
}

std::vector<std::optional<SourceInfo>> Client::sources_at(std::span<const MapPoint> places) {
  std::vector<std::optional<SourceInfo>> found;
  const DatasetInfo dataset = info();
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
  Query query = state_->query_for(request);
  const Remote& remote = state_->remote;
  if (remote.options.offline)
    return answer_from_cache(*remote.cache, request, remote.options.executor);
  return fetch_terrain(state_->link, remote, std::move(query), options);
}

Estimate Client::estimate(const Request& request) {
  if (state_->remote.options.offline) {
    const Terrain terrain = fetch(request);
    return {0, terrain.max_error().value_or(Metres()), terrain.dataset().revision};
  }
  Query query = state_->query_for(request);
  query.dry_run = true;
  QueryExchange exchange(state_->link, *state_->remote.cache, std::move(query), {});
  std::uint64_t handshake_bytes = 0;
  state_->link.persist({}, [&](ClientConnection& connection) {
    handshake_bytes = connection.channel().handshake_bytes();
    exchange.run(connection, {}, {});
  });
  return {handshake_bytes + exchange.session().answer_bytes(),
          to_metres(exchange.session().plan().error), exchange.session().plan().dataset.revision};
}

std::uint64_t Client::push(Edit edit) {
  const Remote& remote = state_->with_dataset();
  // A server of the first release would leave them as they are.
  if (!edit.voids.empty()) log(1);
  if (edit.id.empty()) edit.id = random_edit_id();
  v1::ClientMessage message;
  message.set_token(remote.options.token);
  *message.mutable_edit() = to_message(edit, remote.url.dataset);
  const v1::ServerMessage answer = state_->link.call(message);
  if (!answer.has_receipt()) throw_damaged("the server did not confirm the edit");
  return answer.receipt().revision();
}

Subscription Client::subscribe(const Request& request, Subscription::Listener listener) {
  return start_subscription(state_->with_dataset(), request, std::move(listener));
}

TileFeed Client::feed() {
  return start_feed(state_->with_dataset());
}

std::uint64_t Client::bytes_received() const {
  return state_->link.received();
}

}  // namespace terrace
