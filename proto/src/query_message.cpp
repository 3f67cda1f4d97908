#include <cmath>
#include <utility>

#include "terrace/proto/messages.hpp"
#include "terrace/proto/stream_kinds.hpp"

namespace terrace {
namespace {

constexpr double kStepsPerDegree = 1e7;

void set_field(v1::Query& /*message*/, WholeDataset /*whole*/) {}

void set_field(v1::Query& message, const SampleBox& box) {
  auto& samples = *message.mutable_samples();
  samples.set_column(box.column);
  samples.set_row(box.row);
  samples.set_width(box.width);
  samples.set_height(box.height);
}

void set_field(v1::Query& message, const DegreeBox& box) {
  auto& degrees = *message.mutable_degrees();
  degrees.set_west(box.west);
  degrees.set_south(box.south);
  degrees.set_east(box.east);
  degrees.set_north(box.north);
}

void set_field(v1::Query& message, const Corridor& corridor) {
  message.mutable_corridor()->set_within_metres(corridor.within.value);
  for (const auto& points : corridor.track) {
    auto& line = *message.mutable_corridor()->add_lines();
    const auto steps = [](double degrees) { return std::llround(degrees * kStepsPerDegree); };
    LonLat before;
    for (const LonLat point : points) {
      line.add_steps(steps(point.lon) - steps(before.lon));
      line.add_steps(steps(point.lat) - steps(before.lat));
      before = point;
    }
  }
}

void set_field(v1::Query& message, MaxError error) {
  message.set_max_error(error.metres.value);
}

void set_field(v1::Query& message, MaxBytes budget) {
  message.set_max_bytes(budget.bytes);
}

void set_field(v1::Query& message, AutoQuality /*automatic*/) {
  message.mutable_automatic();
}

Place place_of(const v1::Query& message) {
  if (message.has_samples()) {
    const auto& box = message.samples();
    return SampleBox{box.column(), box.row(), box.width(), box.height()};
  }
  if (message.has_degrees()) {
    const auto& box = message.degrees();
    return DegreeBox{box.west(), box.south(), box.east(), box.north()};
  }
  if (!message.has_corridor()) return WholeDataset{};
  Corridor corridor{.within = {message.corridor().within_metres()}};
  for (const auto& line : message.corridor().lines()) {
    auto& points = corridor.track.emplace_back();
    double lon = 0;
    double lat = 0;
    for (int i = 0; i + 1 < line.steps_size(); i += 2) {
      lon += static_cast<double>(line.steps(i));
      lat += static_cast<double>(line.steps(i + 1));
      points.push_back({lon / kStepsPerDegree, lat / kStepsPerDegree});
    }
  }
  return corridor;
}

Quality quality_of(const v1::Query& message) {
  if (message.has_max_error()) return MaxError{{message.max_error()}};
  if (message.has_max_bytes()) return MaxBytes{message.max_bytes()};
  if (message.has_automatic() || message.tiles_size() > 0) return AutoQuality{};
  throw Error(Fault::kBadRequest,
              "the query has no quality; set max_error, max_bytes or automatic");
}

std::vector<TileWish> wishes_of(const v1::Query& message) {
  if (static_cast<std::size_t>(message.tiles_size()) > limits::kMaxTileWishes) {
    throw Error(Fault::kTooLarge, "the query names more than " +
                                      std::to_string(limits::kMaxTileWishes) + " tiles; split it");
  }
  std::vector<TileWish> wishes;
  for (const auto& tile : message.tiles()) {
    const TileKey key{tile.level(), tile.x(), tile.y()};
    if (!within_reach(key)) {
      throw Error(Fault::kBadRequest,
                  "no dataset has tile " + to_string(key) + "; check its level");
    }
    wishes.push_back(
        {key, static_cast<std::uint8_t>(std::min<std::uint32_t>(tile.rung(), UINT8_MAX))});
  }
  return wishes;
}

void read_held(const std::string& list, std::vector<Prefix>& held) {
  StreamId before;
  for (ByteReader reader(as_bytes(list)); reader.remaining() > 0; before = held.back().id) {
    if (held.size() == limits::kMaxAnswerStreams) {
      throw Error(Fault::kTooLarge,
                  "the query lists too many held streams; list only the region's");
    }
    held.push_back(read_prefix(reader, before));
  }
}

v1::Query::HeldSteps steps_message(const HeldSteps& held) {
  v1::Query::HeldSteps message;
  for (const HeldStep& step : held.steps) {
    message.add_max_errors(step.max_error.value);
    message.add_direct(step.direct);
  }
  message.set_checksum(held.checksum);
  return message;
}

HeldSteps read_steps(const v1::Query::HeldSteps& message) {
  if (message.direct_size() != message.max_errors_size() ||
      std::cmp_greater(message.direct_size(), limits::kMaxHeldSteps)) {
    throw Error(Fault::kBadRequest,
                "the query's held steps are too many or do not match; list the streams");
  }
  HeldSteps held{.checksum = message.checksum()};
  for (int i = 0; i < message.direct_size(); ++i)
    held.steps.push_back({{message.max_errors(i)}, message.direct(i)});
  return held;
}

}  // namespace

std::uint32_t checksum_of(std::span<const Prefix> prefixes) {
  Bytes bytes;
  for (const Prefix& prefix : prefixes) put_prefix(bytes, prefix);
  return checksum(bytes);
}

v1::Query to_message(const Query& query) {
  v1::Query message;
  message.set_dataset(query.dataset);
  std::visit([&](const auto& place) { set_field(message, place); }, query.request.place);
  if (query.tiles.empty()) {
    std::visit([&](const auto& quality) { set_field(message, quality); }, query.request.quality);
  }
  for (const auto& [key, rung] : query.tiles) {
    auto& tile = *message.add_tiles();
    tile.set_level(key.level);
    tile.set_x(key.x);
    tile.set_y(key.y);
    tile.set_rung(rung);
  }
  message.set_via(static_cast<v1::Via>(query.request.via));
  if (query.request.level) message.set_level(*query.request.level);
  Bytes held;
  Bytes more_held;
  const StreamId none;
  const StreamId* before = &none;
  const std::size_t listed = query.held.size() - query.held_steps.value_or(HeldSteps()).streams;
  for (const Prefix& prefix : std::span(query.held).first(listed)) {
    if (more_held.empty() && facts_of(prefix.id.kind).assumed) {
      put_prefix(held, prefix);
    } else {
      put_prefix(more_held, prefix, *std::exchange(before, &prefix.id));
    }
  }
  message.set_held(held.data(), held.size());
  message.set_more_held(more_held.data(), more_held.size());
  for (const StreamKind kind : query.reads) {
    message.mutable_codecs()->push_back(static_cast<char>(facts_of(kind).listing()));
  }
  if (query.held_steps) *message.mutable_held_steps() = steps_message(*query.held_steps);
  message.set_direct(query.request.direct);
  if (query.known_grid) message.set_known_grid(*query.known_grid);
  message.set_revision(query.revision.value_or(0));
  message.set_dry_run(query.dry_run);
  message.set_subscribe(query.subscribe);
  if (query.resume) {
    message.mutable_resume()->set_streams_checksum(query.resume->streams_checksum);
    message.mutable_resume()->set_data_received(query.resume->data_received);
  }
  return message;
}

Query from_message(const v1::Query& message) {
  if (!v1::Via_IsValid(message.via())) {
    throw Error(Fault::kUnsupported, "the server does not know this kind of stream; upgrade it");
  }
  Query query{.dataset = message.dataset(),
              .request = {place_of(message), quality_of(message), static_cast<Via>(message.via())},
              .dry_run = message.dry_run(),
              .subscribe = message.subscribe(),
              .tiles = wishes_of(message)};
  check_place(query.request.place);
  if (message.has_level()) query.request.level = message.level();
  query.request.direct = message.direct();
  read_held(message.held(), query.held);
  read_held(message.more_held(), query.held);
  for (const KindFacts& facts : kStreamKinds) {
    if (message.codecs().find(static_cast<char>(facts.listing())) != std::string::npos) {
      query.reads.push_back(facts.kind);
    }
  }
  if (message.has_held_steps()) query.held_steps = read_steps(message.held_steps());
  if (message.revision() != 0) query.revision = message.revision();
  if (message.has_known_grid()) query.known_grid = message.known_grid();
  if (message.has_resume()) {
    query.resume = {message.resume().streams_checksum(), message.resume().data_received()};
  }
  return query;
}

}  // namespace terrace
