// A SPIHT stream, with seals of version 1 or 2 and any patches.

#include <algorithm>

#include "terrace/seal/patches.hpp"
#include "terrace/wavelet/seal.hpp"
#include "tile_codec.hpp"

namespace terrace {
namespace {

UsablePart arrived_part(const Delivery& delivery, std::size_t index) {
  return {delivery.streams[index], delivery.bytes(index).size()};
}

// Finds the best picture in what has arrived of one tile of a raster.
class GridArrival {
 public:
  GridArrival(const Delivery& delivery, const TileRecords& records, const Window& extent)
      : delivery_(delivery),
        records_{records.last(StreamKind::kMask), records.last(StreamKind::kSeal),
                 records.all(StreamKind::kStackedSeal), records.last(StreamKind::kPatch)},
        index_(records.last(StreamKind::kGrid).value()),
        id_(delivery.id(index_)) {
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
  struct {
    std::optional<std::size_t> mask;
    std::optional<std::size_t> first_seal;
    std::vector<std::size_t> seals;
    std::optional<std::size_t> patches;
  } records_;
  std::size_t index_;
  StreamId id_;
  Sides sides_ = 0;
};

TileStreams grid_streams(const Delivery& delivery, const TileRecords& records,
                         const Window& extent) {
  return GridArrival(delivery, records, extent).best();
}

GridLayout layout_of_grid(const TileStreams& streams, const Window& extent) {
  const ByteView voids =
      read_patch_facts(streams.patches.view()).first_mask.value_or(streams.mask.view());
  return grid_layout_under(streams.id.tile, streams.id.footprint, extent, voids);
}

std::vector<Ticks> heights_of_grid(const TileStreams& streams, GridLayout layout) {
  const Window& box = layout.vertices;
  const GridShape shape{static_cast<int>(box.width()), static_cast<int>(box.height()),
                        std::move(layout.wanted)};
  std::vector<Ticks> heights =
      streams.first_seal.stream
          ? decode_sealed(streams.surface.view(), streams.first_seal.view(), shape)
          : decode_grid({streams.surface.view(), views_of(streams.seals)}, shape);
  apply_patches(streams.patches.view(), box, heights);
  return heights;
}

}  // namespace

extern const TileCodec kGridTileCodec{StreamKind::kGrid, grid_streams, layout_of_grid,
                                      heights_of_grid};

}  // namespace terrace
