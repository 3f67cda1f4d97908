#include "tile_streams.hpp"

#include <algorithm>

#include "sketch_streams.hpp"
#include "terrace/quadtree/grid_layout.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/seal/patches.hpp"

namespace terrace {
namespace {

// The places in a plan of one tile's streams.
struct TileRecords {
  std::optional<std::size_t> surface;
  std::optional<std::size_t> mask;
  std::optional<std::size_t> first_seal;
  std::vector<std::size_t> seals;
  std::optional<std::size_t> patches;
};

UsablePart arrived_part(const Delivery& delivery, std::size_t index) {
  return {delivery.streams[index], delivery.bytes(index).size()};
}

TileStreams mesh_streams(const Delivery& delivery, std::size_t index) {
  TileStreams tile{delivery.id(index), {delivery.streams[index]}};
  if (const auto slices = list_slices(delivery.bytes(index)); !slices.empty()) {
    tile.surface.length = slices.back().end;
    tile.error = slices.back().error;
  }
  return tile;
}

// Finds the best picture in what has arrived of one tile of a raster.
class GridArrival {
 public:
  GridArrival(const Delivery& delivery, const TileRecords& records, const Window& extent)
      : delivery_(delivery), records_(records), index_(*records.surface), id_(delivery.id(index_)) {
    if (delivery.plan.joined) sides_ = joined_sides(id_.tile, id_.footprint, extent);
  }

  [[nodiscard]] TileStreams best() const {
    const std::vector<Stop> stops = list_stops(delivery_.bytes(index_));
    if (stops.empty()) return {id_};
    const bool whole =
        delivery_.complete(index_) && stops.back().length == delivery_.bytes(index_).size();
    TileStreams tile = whole ? sealed() : TileStreams{id_};
    const bool finished = whole && arrived(records_.first_seal) && arrived(records_.patches) &&
                          (tile.first_seal.stream || !records_.first_seal) &&
                          tile.seals.size() == records_.seals.size() &&
                          (records_.seals.empty() || arrived(records_.seals.back()));
    if (finished) return tile;
    // What lies under a patch is of an earlier revision.
    if (records_.patches) return {id_};
    TileStreams plain = at_stop(std::ranges::min(stops, {}, &Stop::error).length);
    state_bound(plain);
    return tile.error && tile.error <= plain.error ? tile : plain;
  }

 private:
  [[nodiscard]] bool arrived(std::optional<std::size_t> index) const {
    return !index || delivery_.complete(*index);
  }

  [[nodiscard]] TileStreams at_stop(std::size_t length) const {
    return {id_, {delivery_.streams[index_], length}};
  }

  void state_bound(TileStreams& tile) const {
    const JoinedBound bound =
        joined_bound(bound_of({tile.surface.view(), views_of(tile.seals)}), sides_);
    tile.room = bound.room;
    tile.error = round_error_up(1.0 * delivery_.plan.streams[index_].error +
                                patched_error(bound, read_patch_facts(tile.patches.view())));
  }

  // With every seal that can be used.
  [[nodiscard]] TileStreams sealed() const {
    TileStreams tile = at_stop(delivery_.bytes(index_).size());
    const auto sits_on_stop = [&](const StreamId& id) {
      return id.stop == tile.surface.length && id.footprint == id_.footprint;
    };
    // Above level 0 a grid ignores the mask.
    const auto take_mask = [&] {
      if (id_.tile.level > 0 || !records_.mask) return true;
      if (arrived(records_.mask)) tile.mask = arrived_part(delivery_, *records_.mask);
      return arrived(records_.mask);
    };
    const std::optional<std::size_t> first = records_.first_seal;
    if (first && arrived(first) && sits_on_stop(delivery_.id(*first)) && take_mask()) {
      tile.first_seal = arrived_part(delivery_, *first);
      tile.error = delivery_.plan.streams[*first].error;
      return tile;
    }
    for (const std::size_t index : records_.seals) {
      const StreamId id = delivery_.id(index);
      if (!sits_on_stop(id) || id.orders.size() != tile.seals.size() + 1) break;
      const bool dabs = id.orders.back().form == SealForm::kDabs;
      if (dabs ? !arrived(index) : delivery_.bytes(index).empty() || !take_mask()) break;
      tile.seals.push_back(arrived_part(delivery_, index));
      if (!arrived(index)) break;
    }
    if (records_.patches && arrived(records_.patches)) {
      tile.patches = arrived_part(delivery_, *records_.patches);
    }
    state_bound(tile);
    return tile;
  }

  const Delivery& delivery_;
  const TileRecords& records_;
  std::size_t index_;
  StreamId id_;
  Sides sides_ = 0;
};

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
    TileRecords& records = all[id.tile];
    if (id.kind == StreamKind::kMesh || id.kind == StreamKind::kGrid) records.surface = i;
    if (id.kind == StreamKind::kMask) records.mask = i;
    if (id.kind == StreamKind::kSeal) records.first_seal = i;
    if (id.kind == StreamKind::kStackedSeal) records.seals.push_back(i);
    if (id.kind == StreamKind::kPatch) records.patches = i;
  }
  const Window extent = seen_from(delivery.plan.dataset, delivery.plan.view.level).extent;
  std::map<TileKey, TileStreams> tiles;
  for (const auto& [key, records] : all) {
    if (!records.surface) continue;
    const bool mesh = delivery.id(*records.surface).kind == StreamKind::kMesh;
    tiles[key] = mesh ? mesh_streams(delivery, *records.surface)
                      : GridArrival(delivery, records, extent).best();
  }
  return tiles;
}

}  // namespace terrace
