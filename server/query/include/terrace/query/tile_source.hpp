#pragma once

#include <optional>

#include "terrace/core/levels.hpp"
#include "terrace/proto/stream_id.hpp"
#include "terrace/quadtree/tile_summary.hpp"
#include "terrace/quadtree/void_mask.hpp"
#include "terrace/query/packed.hpp"
#include "terrace/query/read_log.hpp"
#include "terrace/query/supervisor.hpp"
#include "terrace/query/tile_heights.hpp"
#include "terrace/seal/sealing.hpp"
#include "terrace/store/derived_cache.hpp"
#include "terrace/store/store.hpp"
#include "terrace/wavelet/seal.hpp"

namespace terrace::inline query {

// Every stream of one revision of a dataset, stored or derived. Threads may share one.
// All but `summary` are for tiles that exist.
class TileSource {
 public:
  // `supervisor`, if there is one, is asked before each tile is read, and must outlive this.
  TileSource(Snapshot& snapshot, DerivedCache& cache, DatasetInfo dataset,
             const Supervisor* supervisor = nullptr)
      : snapshot_(snapshot),
        cache_(cache),
        supervisor_(supervisor),
        stored_(std::move(dataset)),
        dataset_(stored_) {}

  [[nodiscard]] const Supervisor& supervisor() const;
  // From now on, readers of this and of its copies note in `log` what they use, from one thread.
  void log_reads(std::shared_ptr<ReadLog> log) { log_ = std::move(log); }
  void note_read(TileKey key);
  void note_read_around(const Window& samples);
  // Changes with the heights, voids and errors of a tile, which need not exist.
  std::uint64_t content_mark(TileKey key);

  [[nodiscard]] const DatasetInfo& dataset() const { return dataset_; }
  [[nodiscard]] int top_level() const { return top_level_of(stored_.extent) - level_; }

  // The same revision, with a stored level as its level 0. Where sources are coarser than that,
  // the tiles under their leaves are interpolated. Those have every stream but a mesh.
  [[nodiscard]] TileSource seen_from(int level) const;
  [[nodiscard]] const DatasetInfo& stored_dataset() const { return stored_; }
  // Nothing for an interpolated tile. Its count of samples is the store's.
  std::optional<TileSummary> stored_summary(TileKey key);

  std::optional<TileSummary> summary(TileKey key);
  SharedBytes mesh(TileKey key, const Footprint& footprint = {});
  // Ground outside the footprint or the extent counts as valid, which costs least.
  SharedBytes mask(TileKey key, const Footprint& footprint = {});
  // Of each vertex and of each cell, row by row.
  TileHeights heights(TileKey key);
  Packed<Cover> covers(TileKey key);
  // The heights of the surface that the first `length` bytes of the mesh stream give.
  TileHeights heights_of_prefix(TileKey key, std::size_t length);
  // From now on, heights that this and its copies decode go to the derived cache's file. They come
  // from there many times sooner, but take more room than anything else in it.
  void keep_heights_on_disk() { keep_heights_ = DerivedCache::Keep::kOnDisk; }
  SharedBytes grid(TileKey key, const Footprint& footprint = {});
  // At least `length` bytes of that, if it has so many.
  SharedBytes grid_prefix(TileKey key, const Footprint& footprint, std::size_t length);

  // Seals of version 1. The first is for a client that holds nothing of the grid stream, and spares
  // encoding all of that.
  SealedStream sealed_grid(TileKey key, const Footprint& footprint, Ticks tolerance);
  Seal best_seal(TileKey key, const Footprint& footprint, Ticks tolerance, std::size_t held_length);
  Seal seal(const StreamId& id);

  // Seals of version 2, as seal_afresh, seal_further and make_seal give them.
  Sealing sealing(TileKey key, const Footprint& footprint, const SealWish& wish,
                  std::size_t held_length);
  std::vector<MadeSeal> further_seals(TileKey key, const Footprint& footprint,
                                      const SealedView& held, const SealWish& wish);
  SharedBytes stacked_seal(TileKey key, const Footprint& footprint, const SealedView& held,
                           const SealOrder& order);
  [[nodiscard]] Sides joined_sides(TileKey key, const Footprint& footprint) const;
  // What `make` derives from nothing but the tile's content and `terms`.
  SharedBytes patch(TileKey key, const Footprint& footprint, ByteView terms,
                    const std::function<Bytes()>& make);
  // Keeps what a subscriber was sent under a name, for as long as the cache has room. Unlike all
  // else here it outlives the tile's content, so that a patch can build on it after a cut.
  void remember_sent(ByteView name, const std::function<Bytes()>& make);
  SharedBytes recall_sent(ByteView name);

  // The length of grid stream that automatic quality gives it.
  std::size_t automatic_length(TileKey key, const Footprint& footprint);
  SharedBytes delta(const StreamId& id, ByteView before, ByteView after);
  GridSamples samples(TileKey key, const Footprint& footprint);
  // What `make` derives for a sketch from nothing but the content of `tiles` and from `terms`.
  SharedBytes sketch_product(std::span<const TileKey> tiles, ByteView terms,
                             const std::function<Bytes()>& make);
  // What `compare` finds from nothing but `terms`. Many subscribers may ask the same.
  SharedBytes comparison(ByteView terms, const std::function<Bytes()>& compare);

 private:
  enum class Product : std::uint8_t;

  // The stored tile that has a tile's ground: itself, or the leaf above it.
  struct Holder {
    TileKey key;
    TileSummary summary;
  };

  // Seen from above its sources, a plain dataset too has tiles under its level 0.
  [[nodiscard]] bool is_layered() const { return dataset_.layered() || level_ > 0; }
  std::optional<Holder> holder_of(TileKey key);
  std::optional<TileSummary> layered_summary(TileKey key);
  Bytes layered_part(TileKey key, TilePart part);
  CellCovers covers_at_vertices(TileKey key);

  [[nodiscard]] Bytes key_in_revision(Product product, TileKey key, TilePart part) const;
  SharedBytes stored(TileKey key, TilePart part);
  void put_fingerprint(Bytes& out, TileKey key, TilePart part);
  Bytes key_of(Product product, TileKey key, const Footprint& footprint,
               std::initializer_list<std::uint64_t> details = {});
  [[nodiscard]] Bytes sent_key(ByteView name) const;
  MeshTile tile(TileKey key);
  MeshTile tile_to_encode(TileKey key);
  SealedStream cached_seal(const Bytes& key, const std::function<SealedStream()>& make);

  Snapshot& snapshot_;
  DerivedCache& cache_;
  const Supervisor* supervisor_;
  std::shared_ptr<ReadLog> log_;
  DerivedCache::Keep keep_heights_ = DerivedCache::Keep::kUnlessOnDisk;
  DatasetInfo stored_;
  DatasetInfo dataset_;
  int level_ = 0;
};

// Within the extent.
inline bool has_voids(const DatasetInfo& dataset, TileKey key, const TileSummary& summary) {
  return summary.valid_samples != key.owned().clipped(dataset.extent).area();
}

// How far the source can be from the surface through the heights of a tile's grid stream.
Ticks level_error(const DatasetInfo& dataset, TileKey key, const TileSummary& summary);

}  // namespace terrace::inline query
