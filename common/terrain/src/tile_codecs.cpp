#include <algorithm>
#include <array>

#include "tile_codec.hpp"

namespace terrace {

extern const TileCodec kMeshTileCodec;
extern const TileCodec kGridTileCodec;

const TileCodec* codec_for(const TileRecords& records) {
  // The first that fits reads a tile, so a version that builds on another goes before it.
  static constexpr std::array kCodecs{
      &kMeshTileCodec,
      &kGridTileCodec,
  };
  for (const TileCodec* codec : kCodecs) {
    if (records.last(codec->kind)) return codec;
  }
  return nullptr;
}

std::vector<std::size_t> TileRecords::all(StreamKind kind) const {
  std::vector<std::size_t> found;
  for (const auto& [own, place] : places_) {
    if (own == kind) found.push_back(place);
  }
  return found;
}

std::optional<std::size_t> TileRecords::last(StreamKind kind) const {
  const std::vector<std::size_t> found = all(kind);
  return found.empty() ? std::nullopt : std::optional(found.back());
}

}  // namespace terrace
