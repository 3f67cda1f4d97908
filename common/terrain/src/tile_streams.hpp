#pragma once

#include <map>

#include "terrace/terrain/delivery.hpp"

namespace terrace {

// The usable bytes of one stream.
struct UsablePart {
  SharedBytes stream;
  std::size_t length = 0;

  [[nodiscard]] ByteView view() const {
    return stream ? ByteView(*stream).first(length) : ByteView();
  }
  bool operator==(const UsablePart&) const = default;
};

// What a tile's surface is decoded from.
struct TileStreams {
  StreamId id;  // of `surface`
  UsablePart surface;
  UsablePart seal;
  UsablePart mask;             // set only under a seal, whose samples it picks
  std::optional<Ticks> error;  // empty if too little has arrived

  bool operator==(const TileStreams&) const = default;
};

std::map<TileKey, TileStreams> tile_streams_of(const Delivery& delivery);

}  // namespace terrace
