#pragma once

#include <map>

#include "terrace/seal/border_room.hpp"
#include "terrace/terrain/delivery.hpp"

namespace terrace {

struct TileCodec;

// The usable bytes of one stream.
struct UsablePart {
  SharedBytes stream;
  std::size_t length = 0;

  [[nodiscard]] ByteView view() const {
    return stream ? ByteView(*stream).first(length) : ByteView();
  }
  bool operator==(const UsablePart& other) const {
    return length == other.length && !stream == !other.stream &&
           (stream == other.stream || as_text(view()) == as_text(other.view()));
  }
};

std::vector<ByteView> views_of(const std::vector<UsablePart>& parts);

// What a tile's surface is decoded from.
struct TileStreams {
  StreamId id;  // of `surface`
  UsablePart surface;
  UsablePart first_seal;  // of version 1
  std::vector<UsablePart> seals;
  UsablePart patches;
  UsablePart mask;             // set only under a seal, whose samples it picks
  std::optional<Ticks> error;  // empty if too little has arrived
  JoinRoom room;               // which `error` includes
  const TileCodec* codec = nullptr;

  bool operator==(const TileStreams&) const = default;
};

std::map<TileKey, TileStreams> tile_streams_of(const Delivery& delivery);

}  // namespace terrace
