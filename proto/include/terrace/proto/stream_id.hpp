#pragma once

#include <compare>
#include <cstdint>
#include <span>
#include <vector>

#include "terrace/core/bytes.hpp"
#include "terrace/core/footprint.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/core/seal_order.hpp"
#include "terrace/core/units.hpp"

namespace terrace {

// The numbers travel on the wire.
enum class StreamKind : std::uint8_t {
  kMesh = 0,
  kMask = 1,
  kGrid = 2,
  kSeal = 3,  // version 1
  kSketch = 4,
  kStackedSeal = 5,  // version 2
  kPatch = 6,
};

// Names a run of bytes that depends only on a tile's content, or for a patch on its history.
struct StreamId {
  StreamKind kind = StreamKind::kMesh;
  TileKey tile;
  Footprint footprint;
  // For a seal: the length of grid stream under it, and in version 1 the tolerance it was made for.
  std::uint32_t stop = 0;
  Ticks tolerance = 0;
  // For a sketch, which belongs to no tile: a checksum of the samples that it is of.
  std::uint32_t region = 0;
  // For a stacked seal: those beneath it from the lowest up, and then itself.
  std::vector<SealOrder> orders;

  auto operator<=>(const StreamId&) const = default;
};

// `side` is the region's window, or its wrapped part.
StreamId sketch_id(const Region& region, const Window& side);

inline StreamId seen_from(StreamId id, int level) {
  id.tile = seen_from(id.tile, level);
  return id;
}

void put_order(Bytes& out, const SealOrder& order);
SealOrder read_order(ByteReader& reader);

void put_stream_id(Bytes& out, const StreamId& id);
StreamId read_stream_id(ByteReader& reader);

// The first bytes of a stream. The checksum is the content's version: it tells either side whether
// the other's bytes are its own, whatever revision or replica they came from.
struct Prefix {
  StreamId id;
  std::uint32_t length = 0;
  std::uint32_t checksum = 0;

  static Prefix of(const StreamId& id, ByteView bytes);
  [[nodiscard]] bool starts(ByteView stream) const;
  bool operator==(const Prefix&) const = default;
};

void put_prefix(Bytes& out, const Prefix& prefix);
Prefix read_prefix(ByteReader& reader);
// In a list, where a stacked seal that sits on the stream `before` it need not name that again.
void put_prefix(Bytes& out, const Prefix& prefix, const StreamId& before);
Prefix read_prefix(ByteReader& reader, const StreamId& before);

}  // namespace terrace
