#include "terrace/proto/stream_id.hpp"

#include "terrace/core/limits.hpp"
#include "terrace/proto/stream_kinds.hpp"

namespace terrace {
namespace {

// An id's first number is zigzag(level), a footprint flag, and three bits of kind.
constexpr int kKindBits = 3;
constexpr std::uint64_t kHasFootprint = 1 << kKindBits;
constexpr int kLevelShift = kKindBits + 1;
// As a whole first number, which no kind has: a seal on the stream before it in a list.
constexpr std::uint8_t kOnTheOneBefore = 7;

bool can_bear_seal(const StreamId& id) {
  return id.kind == StreamKind::kGrid ||
         (id.kind == StreamKind::kStackedSeal && id.orders.size() < limits::kMaxSeals);
}

// `stop` counts only on a SPIHT stream, as a seal has its own.
StreamId seal_on(StreamId under, std::uint32_t stop, const SealOrder& order) {
  if (under.kind == StreamKind::kGrid) under.stop = stop;
  under.kind = StreamKind::kStackedSeal;
  under.orders.push_back(order);
  return under;
}

std::uint32_t read_length(ByteReader& reader) {
  return reader.varint_within<std::uint32_t>(limits::kMaxStreamBytes);
}

std::int32_t read_tile_number(ByteReader& reader) {
  return static_cast<std::int32_t>(
      std::clamp<std::int64_t>(reader.signed_varint(), INT32_MIN, INT32_MAX));
}

}  // namespace

StreamId sketch_id(const Region& region, const Window& side) {
  Bytes numbers;
  put_window(numbers, side);
  for (const BlockRun& run : region.runs) {
    for (const std::int64_t number : {run.y, run.x0, run.x1}) put_signed(numbers, number);
  }
  return {.kind = StreamKind::kSketch, .region = checksum(numbers)};
}

void put_order(Bytes& out, const SealOrder& order) {
  put_varint(out, 4 * static_cast<std::uint64_t>(order.tolerance) + static_cast<int>(order.form));
}

SealOrder read_order(ByteReader& reader) {
  const auto packed = reader.varint_within(4 * std::uint64_t{limits::kMaxError} + 3);
  const SealOrder order{static_cast<SealForm>(packed % 4), static_cast<Ticks>(packed / 4)};
  if (order.form > SealForm::kCut) throw_damaged("a seal has an unknown form");
  return order;
}

void put_stream_id(Bytes& out, const StreamId& id) {
  const Bytes footprint = id.footprint.to_bytes();
  const std::uint64_t zigzag = id.tile.level < 0 ? -2 * id.tile.level - 1 : 2 * id.tile.level;
  put_varint(out, zigzag << kLevelShift | (footprint.empty() ? 0 : kHasFootprint) |
                      static_cast<std::uint64_t>(id.kind));
  put_signed(out, id.tile.x);
  put_signed(out, id.tile.y);
  if (!footprint.empty()) {
    put_varint(out, footprint.size());
    put_bytes(out, footprint);
  }
  if (id.kind == StreamKind::kSeal) {
    put_varint(out, id.stop);
    put_varint(out, id.tolerance);
  }
  if (id.kind == StreamKind::kSketch) put_u32(out, id.region);
  if (id.kind == StreamKind::kStackedSeal) {
    put_varint(out, id.stop);
    put_varint(out, id.orders.size());
    for (const SealOrder& order : id.orders) put_order(out, order);
  }
}

StreamId read_stream_id(ByteReader& reader) {
  const auto head = reader.varint_within<std::uint32_t>(UINT16_MAX);
  StreamId id{.kind = static_cast<StreamKind>(head % kHasFootprint)};
  const auto zigzag = static_cast<std::int32_t>(head >> kLevelShift);
  id.tile = {zigzag % 2 == 0 ? zigzag / 2 : -(zigzag + 1) / 2, read_tile_number(reader),
             read_tile_number(reader)};

  if (head % kHasFootprint >= kStreamKinds.size() || !within_reach(id.tile)) {
    throw_damaged("a stream's kind or tile is unknown");
  }
  if ((head & kHasFootprint) != 0) id.footprint = Footprint::from_bytes(reader.sized());
  if (id.kind == StreamKind::kSeal) {
    id.stop = read_length(reader);
    id.tolerance = reader.varint_within(limits::kMaxError);
  }
  if (id.kind == StreamKind::kSketch) id.region = reader.u32();
  if (id.kind == StreamKind::kStackedSeal) {
    id.stop = read_length(reader);
    id.orders.resize(reader.varint_within(limits::kMaxSeals));
    if (id.orders.empty()) throw_damaged("a seal has no tolerance");
    for (SealOrder& order : id.orders) order = read_order(reader);
  }
  return id;
}

Prefix Prefix::of(const StreamId& id, ByteView bytes) {
  return {id, static_cast<std::uint32_t>(bytes.size()), terrace::checksum(bytes)};
}

bool Prefix::starts(ByteView stream) const {
  return length <= stream.size() && terrace::checksum(stream.first(length)) == checksum;
}

void put_prefix(Bytes& out, const Prefix& prefix) {
  put_stream_id(out, prefix.id);
  put_varint(out, prefix.length);
  put_u32(out, prefix.checksum);
}

Prefix read_prefix(ByteReader& reader) {
  return {read_stream_id(reader), read_length(reader), reader.u32()};
}

void put_prefix(Bytes& out, const Prefix& prefix, const StreamId& before) {
  const StreamId& id = prefix.id;
  if (id.orders.empty() || !can_bear_seal(before) ||
      id != seal_on(before, id.stop, id.orders.back())) {
    put_prefix(out, prefix);
    return;
  }
  out.push_back(kOnTheOneBefore);
  if (before.kind == StreamKind::kGrid) put_varint(out, id.stop);
  put_order(out, id.orders.back());
  put_varint(out, prefix.length);
  put_u32(out, prefix.checksum);
}

Prefix read_prefix(ByteReader& reader, const StreamId& before) {
  if (ByteReader(reader).u8() != kOnTheOneBefore) return read_prefix(reader);
  reader.u8();
  if (!can_bear_seal(before)) throw_damaged("a seal sits on a stream that can bear none");
  const std::uint32_t stop = before.kind == StreamKind::kGrid ? read_length(reader) : 0;
  return {seal_on(before, stop, read_order(reader)), read_length(reader), reader.u32()};
}

}  // namespace terrace
