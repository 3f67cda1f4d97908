#include "terrace/proto/stream_id.hpp"

#include "terrace/core/limits.hpp"

namespace terrace {
namespace {

// An id's first number is zigzag(level), a footprint flag, and three bits of kind.
constexpr int kKindBits = 3;
constexpr std::uint64_t kHasFootprint = 1 << kKindBits;
constexpr int kLevelShift = kKindBits + 1;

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
}

StreamId read_stream_id(ByteReader& reader) {
  const auto head = reader.varint_within<std::uint32_t>(UINT16_MAX);
  StreamId id{.kind = static_cast<StreamKind>(head % kHasFootprint)};
  const auto zigzag = static_cast<std::int32_t>(head >> kLevelShift);
  id.tile = {zigzag % 2 == 0 ? zigzag / 2 : -(zigzag + 1) / 2, read_tile_number(reader),
             read_tile_number(reader)};

  if (id.kind > StreamKind::kSketch || !within_reach(id.tile)) {
    throw_damaged("a stream's kind or tile is unknown");
  }
  if ((head & kHasFootprint) != 0)
    id.footprint = Footprint::from_bytes(reader.take(reader.varint()));
  if (id.kind == StreamKind::kSeal) {
    id.stop = reader.varint_within<std::uint32_t>(limits::kMaxStreamBytes);
    id.tolerance = reader.varint_within(limits::kMaxError);
  }
  if (id.kind == StreamKind::kSketch) id.region = reader.u32();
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
  return {read_stream_id(reader), reader.varint_within<std::uint32_t>(limits::kMaxStreamBytes),
          reader.u32()};
}

}  // namespace terrace
