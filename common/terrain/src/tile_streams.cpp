#include "tile_streams.hpp"

#include <algorithm>

#include "sketch_streams.hpp"
#include "tile_codec.hpp"

namespace terrace {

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

bool Delivery::exact_voids() const {
  for (std::size_t i = 0; i < streams.size(); ++i) {
    if (plan.streams[i].target.id.kind == StreamKind::kMask && !complete(i)) return false;
  }
  return !plan.rough_voids;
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

std::vector<ByteView> views_of(const std::vector<UsablePart>& parts) {
  std::vector<ByteView> views(parts.size());
  std::ranges::transform(parts, views.begin(), &UsablePart::view);
  return views;
}

std::map<TileKey, TileStreams> tile_streams_of(const Delivery& delivery) {
  std::map<TileKey, TileRecords> all;
  for (std::size_t i = 0; i < delivery.streams.size(); ++i) {
    const StreamId id = delivery.id(i);
    all[id.tile].add(id.kind, i);
  }
  const Window extent = seen_from(delivery.plan.dataset, delivery.plan.view.level).extent;
  std::map<TileKey, TileStreams> tiles;
  for (const auto& [key, records] : all) {
    const TileCodec* codec = codec_for(records);
    if (codec == nullptr) continue;
    tiles[key] = codec->arrived(delivery, records, extent);
    tiles[key].codec = codec;
  }
  return tiles;
}

}  // namespace terrace
