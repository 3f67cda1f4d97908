#include "tile_streams.hpp"

#include <algorithm>

#include "sketch_streams.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/wavelet/spiht.hpp"

namespace terrace {
namespace {

TileStreams surface_streams(const Delivery& delivery, std::size_t index) {
  const PlannedStream& planned = delivery.plan.streams[index];
  TileStreams tile{delivery.id(index), {delivery.streams[index]}};
  if (tile.id.kind == StreamKind::kMesh) {
    if (const auto slices = list_slices(delivery.bytes(index)); !slices.empty()) {
      tile.surface.length = slices.back().end;
      tile.error = slices.back().error;
    }
  } else if (const auto stops = list_stops(delivery.bytes(index)); !stops.empty()) {
    const Stop stop =
        delivery.complete(index) ? stops.back() : std::ranges::min(stops, {}, &Stop::error);
    tile.surface.length = stop.length;
    tile.error = round_error_up(1.0 * planned.error + stop.error);
  }
  return tile;
}

}  // namespace

ByteView Delivery::bytes(std::size_t stream) const {
  const ByteView all = *streams[stream];
  return all.first(std::min<std::size_t>(all.size(), plan.streams[stream].target.length));
}

bool Delivery::complete(std::size_t stream) const {
  return streams[stream]->size() >= plan.streams[stream].target.length;
}

bool Delivery::complete() const {
  for (std::size_t stream = 0; stream < streams.size(); ++stream) {
    if (!complete(stream)) return false;
  }
  return true;
}

std::optional<Ticks> Delivery::error_within(const Region& region) const {
  if (plan.via == Via::kSketch) return sketch_error_of(*this);
  Ticks worst = 0;
  for (const auto& [key, tile] : tile_streams_of(*this)) {
    if (region.overlap(key.samples()) == Overlap::kNone) continue;
    if (!tile.error) return std::nullopt;
    worst = std::max(worst, *tile.error);
  }
  return worst;
}

std::map<TileKey, TileStreams> tile_streams_of(const Delivery& delivery) {
  std::map<TileKey, TileStreams> tiles;
  std::map<TileKey, std::size_t> masks;
  std::vector<std::size_t> seals;
  for (std::size_t i = 0; i < delivery.streams.size(); ++i) {
    const StreamId id = delivery.id(i);
    if (id.kind == StreamKind::kMask) masks[id.tile] = i;
    if (id.kind == StreamKind::kSeal && delivery.complete(i)) seals.push_back(i);
    if (id.kind == StreamKind::kMesh || id.kind == StreamKind::kGrid) {
      tiles[id.tile] = surface_streams(delivery, i);
    }
  }
  const auto whole = [&](std::size_t i) {
    return UsablePart{delivery.streams[i], delivery.bytes(i).size()};
  };
  for (const std::size_t seal : seals) {
    const PlannedStream& planned = delivery.plan.streams[seal];
    const auto tile = tiles.find(delivery.id(seal).tile);
    if (tile == tiles.end() || tile->second.surface.length != planned.target.id.stop) continue;
    if (const auto mask = masks.find(tile->first); mask != masks.end()) {
      if (!delivery.complete(mask->second)) continue;
      tile->second.mask = whole(mask->second);
    }
    tile->second.seal = whole(seal);
    tile->second.error = planned.error;
  }
  return tiles;
}

}  // namespace terrace
