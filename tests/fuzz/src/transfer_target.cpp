// From the wire or a pack to heights. A transfer's input is the plan after its length, a byte that
// says how the data is cut, and the data.

#include <cmath>

#include "parsers.hpp"
#include "terrace/proto/messages.hpp"
#include "terrace/seal/patches.hpp"
#include "terrace/seal/sealing.hpp"
#include "terrace/session/offline.hpp"
#include "terrace/session/pack.hpp"
#include "terrace/session/transfer.hpp"
#include "terrace/terrain/edit_stream.hpp"
#include "terrace/testing/synthetic_terrain.hpp"

namespace terrace::testing {
namespace {

// Two tiles, of which one is narrow.
constexpr Window kFuzzedExtent{240, 0, 260, 12};

struct Streams {
  std::vector<PlannedStream> planned;
  std::vector<Bytes> bytes;

  void add(const StreamId& id, const Bytes& stream) {
    planned.push_back({Prefix::of(id, stream)});
    bytes.push_back(stream);
  }
};

const Streams& answered_streams() {
  static const Streams kStreams = [] {
    Streams streams;
    for (const int x : {0, 1}) {
      const TileKey key{0, x, 0};
      const Window box = key.owned().clipped(kFuzzedExtent);
      GridSamples samples{{static_cast<int>(box.width()), static_cast<int>(box.height())}};
      for (std::int64_t i = 0; i < box.area(); ++i) {
        const SamplePos at{box.x0 + i % box.width(), i / box.width()};
        samples.heights.push_back(static_cast<Ticks>(std::round(100 * hills_at(1, at))) * 100);
      }
      const Sealing sealing = seal_afresh(samples, {x == 0 ? 100 : 8 * kTicksPerMetre});
      StreamId id{StreamKind::kGrid, key};
      streams.add(id, sealing.prefix);
      for (const MadeSeal& seal : sealing.seals) {
        id.kind = StreamKind::kStackedSeal;
        id.stop = static_cast<std::uint32_t>(sealing.prefix.size());
        id.orders.push_back(seal.order);
        streams.add(id, seal.bytes);
      }
      const Bytes patch = next_patch({}, box.shifted(-kTileCells * x, 0),
                                     std::vector<Ticks>(box.area()), samples, {});
      if (x == 1) streams.add({StreamKind::kPatch, key}, patch);
    }
    return streams;
  }();
  return kStreams;
}

// The client has the start of the first stream.
Holding held_start() {
  const Bytes& stream = answered_streams().bytes.front();
  const auto start = std::make_shared<const Bytes>(stream.begin(), stream.begin() + 3);
  return {Prefix::of(answered_streams().planned.front().target.id, *start), start};
}

void read_heights(Transfer& transfer) {
  const Terrain terrain = terrain_of(transfer.snapshot());
  const HeightField field = terrain.raster();
  const Window part{field.window.x0, field.window.y0, field.window.x0 + 20, field.window.y0 + 12};
  if (!field.window.contains(part)) return;
  std::vector<double> metres(part.area());
  field.read(part, metres);
}

void parse_transfer(ByteView input) {
  ByteReader reader(input);
  v1::ServerMessage message;
  parse_message(reader.take(reader.u16()), message);
  const std::size_t piece = reader.u8() + 1;
  const Holding held = held_start();
  const Plan plan = from_message(message.plan(), {.held = {held.prefix}}, nullptr);
  Transfer transfer(plan, {{held.prefix.id, held}});
  for (bool halfway = false; reader.remaining() > 0;) {
    transfer.feed(reader.take(std::min(piece, reader.remaining())));
    promised(transfer.received() <= plan.data_bytes);
    if (2 * transfer.received() > plan.data_bytes && !std::exchange(halfway, true))
      read_heights(transfer);
  }
  const Delivery delivery = transfer.snapshot();
  promised(delivery.complete() || !transfer.complete());
  for (std::size_t i = 0; i < plan.streams.size(); ++i) {
    promised(!delivery.complete(i) || plan.streams[i].target.length == 0 ||
             plan.streams[i].target.starts(delivery.bytes(i)));
  }
  read_heights(transfer);
}

std::vector<Bytes> transfer_seeds() {
  const Streams& streams = answered_streams();
  Plan plan{.dataset = {.name = "site", .extent = kFuzzedExtent},
            .region = {kFuzzedExtent},
            .via = Via::kGrid,
            .streams = streams.planned,
            .joined = true};
  plan.streams.front().kept = held_start().prefix.length;
  plan.streams.back().delta = streams.bytes.back();
  Bytes data;
  for (std::size_t i = 0; i + 1 < plan.streams.size(); ++i) {
    put_varint(data, i);
    put_varint(data, plan.streams[i].missing());
    put_bytes(data, ByteView(streams.bytes[i]).subspan(plan.streams[i].kept));
  }
  plan.data_bytes = data.size();
  v1::ServerMessage message;
  *message.mutable_plan() = to_message(plan, {.held = {held_start().prefix}});
  Bytes seed;
  put_u16(seed, static_cast<std::uint16_t>(message.ByteSizeLong()));
  put_bytes(seed, as_bytes(message.SerializeAsString()));
  seed.push_back(40);
  put_bytes(seed, data);
  return {seed};
}

// An input is a pack whose checksum is yet to be set.
void parse_pack(ByteView input) {
  constexpr std::size_t kIndexStart = 18;
  ByteReader reader(input);
  Bytes file;
  put_bytes(file, reader.take(kIndexStart - 4));
  const std::uint32_t length = ByteReader(ByteView(file).last(4)).u32();
  reader.u32();
  const ByteView index = reader.take(length);
  put_u32(file, checksum(index));
  put_bytes(file, input.subspan(kIndexStart));
  Pack pack("fuzzed", file.size(), [&](std::uint64_t offset, std::span<std::uint8_t> bytes) {
    promised(offset + bytes.size() <= file.size());
    std::ranges::copy(ByteView(file).subspan(offset, bytes.size()), bytes.begin());
  });
  const Terrain terrain =
      answer_offline(pack, {SampleBox{0, 0, 20, 12}, AutoQuality{}, Via::kGrid, 0});
  std::vector<double> metres(terrain.region().frame().area());
  terrain.raster().read(terrain.region().frame(), metres);
}

std::vector<Bytes> pack_seeds() {
  const Streams& streams = answered_streams();
  Delivery whole{{.dataset = {.name = "site", .revision = 1, .extent = kFuzzedExtent},
                  .region = {kFuzzedExtent},
                  .via = Via::kGrid,
                  .streams = streams.planned,
                  .joined = true}};
  for (const Bytes& stream : streams.bytes)
    whole.streams.push_back(std::make_shared<const Bytes>(stream));
  Pack pack("http://127.0.0.1:1/site", whole.plan.dataset);
  pack.add({WholeDataset{}, MaxError{{9}}, Via::kGrid}, whole, Pack::Role::kAsked);
  Bytes seed;
  pack.write([&](ByteView bytes) { put_bytes(seed, bytes); });
  return {seed};
}

void parse_edit(ByteView input) {
  Edit edit{.window = {0, 0, 260, 3}};
  decode_edit(input, edit);
  promised(std::ssize(edit.metres) == edit.window.area());
}

std::vector<Bytes> edit_seeds() {
  Edit edit{.window = {0, 0, 260, 3}, .max_error = {0.3}};
  for (int i = 0; i < edit.window.area(); ++i) {
    edit.metres.push_back(i % 50 < 3 ? NAN : hills_at(1, {i % 260, i / 260}));
    edit.voids.push_back(i % 70 < 2);
  }
  return {encode_edit(edit).bytes};
}

}  // namespace

FuzzTarget pack_target() {
  return {"pack", parse_pack, pack_seeds};
}

FuzzTarget edit_target() {
  return {"edit", parse_edit, edit_seeds};
}

FuzzTarget transfer_target() {
  return {"transfer", parse_transfer, transfer_seeds};
}

}  // namespace terrace::testing
