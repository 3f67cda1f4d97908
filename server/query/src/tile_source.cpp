#include "terrace/query/tile_source.hpp"

#include "products.hpp"
#include "terrace/quadtree/grid_layout.hpp"
#include "terrace/quadtree/mesh_delta.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/wavelet/roughness.hpp"
#include "terrace/wavelet/spiht.hpp"

namespace terrace::inline query {

namespace {

// Part of every key in the derived cache. Raise it when any product's bytes change.
constexpr std::uint8_t kDerivationVersion = 3;
constexpr auto kInMemory = DerivedCache::Keep::kInMemory;

}  // namespace

const Supervisor& TileSource::supervisor() const {
  static const Supervisor kNobody;
  return supervisor_ != nullptr ? *supervisor_ : kNobody;
}

void TileSource::note_read(TileKey key) {
  if (log_ != nullptr && !log_->tiles.contains({level_, key}))
    log_->tiles[{level_, key}] = content_mark(key);
}

void TileSource::note_read_around(const Window& samples) {
  if (log_ != nullptr)
    log_->surroundings = log_->surroundings.joined(samples_around(samples, level_, 0));
}

std::uint64_t TileSource::content_mark(TileKey key) {
  const std::optional<TileSummary> found = summary(key);
  if (!found) return 0;
  Bytes content = key_of(Product::kSamples, key, {});
  put_bytes(content, found->to_bytes());
  return std::hash<std::string_view>()(as_text(content));
}

Bytes TileSource::key_in_revision(Product product, TileKey key, TilePart part) const {
  Bytes name{static_cast<std::uint8_t>(product), static_cast<std::uint8_t>(part)};
  put_varint(name, dataset_.identity);
  put_varint(name, dataset_.revision);
  put_varint(name, dataset_.stamp);
  put_varint(name, snapshot_.variant());
  put_signed(name, level_);
  put_stream_id(name, {.tile = key});
  return name;
}

SharedBytes TileSource::stored(TileKey key, TilePart part) {
  supervisor().check_cancelled();
  return cache_.get(
      key_in_revision(Product::kStored, key, part),
      [&] {
        return is_layered() ? layered_part(key, part)
                            : snapshot_.require(dataset_, StoredKey::of(key, level_), part).bytes;
      },
      DerivedCache::Keep::kCopyInMemory);
}

void TileSource::put_fingerprint(Bytes& out, TileKey key, TilePart part) {
  supervisor().check_cancelled();
  const auto make = [&] {
    Bytes bytes;
    put_varint(bytes, fingerprint(*stored(key, part)));
    return bytes;
  };
  put_bytes(out, *cache_.get(key_in_revision(Product::kFingerprint, key, part), make,
                             DerivedCache::Keep::kCopyInMemory));
}

Bytes TileSource::key_of(Product product, TileKey key, const Footprint& footprint,
                         std::initializer_list<std::uint64_t> details) {
  Bytes name{static_cast<std::uint8_t>(product), kDerivationVersion};
  put_varint(name, dataset_.identity);
  put_signed(name, level_);
  put_stream_id(name, {.tile = key, .footprint = footprint});
  const Window cells = cells_within(key, dataset_.extent);
  for (const std::int64_t edge : {cells.x0, cells.y0, cells.x1, cells.y1}) put_varint(name, edge);
  put_fingerprint(name, key, TilePart::kMask);
  if (product != Product::kMask) put_fingerprint(name, key, TilePart::kMesh);
  for (const std::uint64_t detail : details) put_varint(name, detail);
  return name;
}

std::optional<TileSummary> TileSource::summary(TileKey key) {
  return is_layered() ? layered_summary(key) : stored_summary(key);
}

// After an edit, each subscriber's footprint is encoded anew from the same tile.
MeshTile TileSource::tile_to_encode(TileKey key) {
  const auto each_part = [](MeshTile& whole, const auto& visit) {
    visit(std::span(&whole.step, 1));
    visit(std::span(&whole.levels_below, 1));
    visit(std::span(whole.errors));
    visit(std::span(whole.heights));
    visit(std::span(whole.rungs));
  };
  const auto decode = [&] {
    MeshTile whole = tile(key);
    Bytes bytes;
    each_part(whole, [&](auto part) {
      put_bytes(bytes, {reinterpret_cast<const std::uint8_t*>(part.data()), part.size_bytes()});
    });
    bytes.shrink_to_fit();
    return bytes;
  };
  const SharedBytes kept = cache_.get(key_of(Product::kVertices, key, {}), decode, kInMemory);
  ByteReader reader(*kept);
  MeshTile whole{key};
  each_part(whole, [&](auto part) {
    std::memcpy(part.data(), reader.take(part.size_bytes()).data(), part.size_bytes());
  });
  return whole;
}

SharedBytes TileSource::mesh(TileKey key, const Footprint& footprint) {
  if (footprint.whole()) return stored(key, TilePart::kMesh);
  return cache_.get(key_of(Product::kMesh, key, footprint),
                    [&] { return encode_mesh(tile_to_encode(key), footprint); });
}

SharedBytes TileSource::mask(TileKey key, const Footprint& footprint) {
  const auto make = [&] {
    CellCovers cells = VoidMask::decode(*stored(key, TilePart::kMask)).covers();
    const Window inside = cells_within(key, dataset_.extent);
    for (int y = 0; y < kTileCells; ++y) {
      for (int x = 0; x < kTileCells; ++x) {
        if (inside.contains(SamplePos{x, y}) && footprint.has_block(x / kBlockSide, y / kBlockSide))
          continue;
        cells[y * kTileCells + x] = Cover::kValid;
      }
    }
    return VoidMask(std::move(cells)).encode();
  };
  return cache_.get(key_of(Product::kMask, key, footprint), make, kInMemory);
}

TileHeights TileSource::heights(TileKey key) {
  const auto decode = [&] {
    const MeshTile whole = tile(key);
    return TileHeights::bytes_of(whole.heights, whole.step.ticks());
  };
  // They are the same from whichever level the tile is seen.
  Bytes name{static_cast<std::uint8_t>(Product::kSamples), kDerivationVersion};
  put_varint(name, dataset_.identity);
  put_stream_id(name, {.tile = terrace::seen_from(key, -level_)});
  put_varint(name,
             dataset_.layered() ? holder_of(key).value_or(Holder{key}).key.level - key.level : 0);
  put_fingerprint(name, key, TilePart::kMesh);
  return TileHeights(cache_.get(name, decode, keep_heights_));
}

TileHeights TileSource::heights_of_prefix(TileKey key, std::size_t length) {
  const auto decode = [&] {
    const Patch patch = decode_mesh(key, {}, ByteView(*mesh(key)).first(length));
    return TileHeights::bytes_of(heights_of(patch, 1), 1);
  };
  return TileHeights(
      cache_.get(key_of(Product::kPrefixHeights, key, {}, {length}), decode, kInMemory));
}

Packed<Cover> TileSource::covers(TileKey key) {
  const auto decode = [&] {
    return Packed<Cover>::bytes_of(VoidMask::decode(*stored(key, TilePart::kMask)).covers());
  };
  return Packed<Cover>(cache_.get(key_of(Product::kCovers, key, {}), decode, kInMemory));
}

GridSamples TileSource::samples(TileKey key, const Footprint& footprint) {
  const VoidMask voids = VoidMask::decode(*stored(key, TilePart::kMask));
  GridLayout layout = grid_layout(key, footprint, dataset_.extent, &voids);
  const TileHeights all = heights(key);
  const auto width = static_cast<int>(layout.vertices.width());
  const auto height = static_cast<int>(layout.vertices.height());
  GridSamples samples{{width, height, std::move(layout.wanted)},
                      std::vector<Ticks>(width * height)};
  for (int y = 0; y < height; ++y) {
    const auto first = (layout.vertices.y0 + y) * kTileSide + layout.vertices.x0;
    for (int x = 0; x < width; ++x) samples.heights[y * width + x] = all[first + x];
  }
  return samples;
}

SharedBytes TileSource::grid(TileKey key, const Footprint& footprint) {
  return cache_.get(key_of(Product::kGrid, key, footprint),
                    [&] { return encode_spiht(samples(key, footprint)); });
}

SealedStream TileSource::cached_seal(const Bytes& key, const std::function<SealedStream()>& make) {
  const SharedBytes packed = cache_.get(key, [&] {
    const SealedStream made = make();
    Bytes bytes;
    put_varint(bytes, made.seal.prefix_length);
    put_varint(bytes, made.seal.error);
    put_varint(bytes, made.prefix.size());
    put_bytes(bytes, made.prefix);
    put_bytes(bytes, made.seal.bytes);
    return bytes;
  });
  ByteReader reader(*packed);
  SealedStream sealed{.seal = {reader.varint(), reader.varint_within(limits::kMaxError)}};
  put_bytes(sealed.prefix, reader.sized());
  put_bytes(sealed.seal.bytes, reader.take(reader.remaining()));
  return sealed;
}

SealedStream TileSource::sealed_grid(TileKey key, const Footprint& footprint, Ticks tolerance) {
  return cached_seal(
      key_of(Product::kSealedGrid, key, footprint, {static_cast<std::uint64_t>(tolerance)}),
      [&] { return encode_sealed(samples(key, footprint), tolerance); });
}

Seal TileSource::best_seal(TileKey key, const Footprint& footprint, Ticks tolerance,
                           std::size_t held_length) {
  if (held_length == 0) return sealed_grid(key, footprint, tolerance).seal;
  const auto choose = [&] {
    return SealedStream{.seal = choose_seal(samples(key, footprint), *grid(key, footprint),
                                            tolerance, held_length)};
  };
  const auto wide_tolerance = static_cast<std::uint64_t>(tolerance);
  return cached_seal(key_of(Product::kBestSeal, key, footprint, {wide_tolerance, held_length}),
                     choose)
      .seal;
}

Seal TileSource::seal(const StreamId& id) {
  const auto make = [&] {
    return SealedStream{.seal = make_seal(samples(id.tile, id.footprint),
                                          *grid(id.tile, id.footprint), id.stop, id.tolerance)};
  };
  const auto tolerance = static_cast<std::uint64_t>(id.tolerance);
  return cached_seal(key_of(Product::kSeal, id.tile, id.footprint, {tolerance, id.stop}), make)
      .seal;
}

std::size_t TileSource::automatic_length(TileKey key, const Footprint& footprint) {
  const SharedBytes packed = cache_.get(key_of(Product::kAutomaticLength, key, footprint), [&] {
    Bytes bytes;
    put_varint(bytes, auto_length(samples(key, footprint), key.level));
    return bytes;
  });
  return ByteReader(*packed).varint();
}

SharedBytes TileSource::delta(const StreamId& id, ByteView before, ByteView after) {
  return cache_.get(
      key_of(Product::kDelta, id.tile, id.footprint, {fingerprint(before), fingerprint(after)}),
      [&] { return make_mesh_delta(id.tile, id.footprint, before, after); }, kInMemory);
}

SharedBytes TileSource::sketch_product(std::span<const TileKey> tiles, ByteView terms,
                                       const std::function<Bytes()>& make) {
  Bytes name{static_cast<std::uint8_t>(Product::kSketch), kDerivationVersion};
  put_varint(name, tiles.size());
  for (const TileKey key : tiles) put_bytes(name, key_of(Product::kSketch, key, {}));
  put_bytes(name, terms);
  return cache_.get(name, make);
}

SharedBytes TileSource::comparison(ByteView terms, const std::function<Bytes()>& compare) {
  Bytes name{static_cast<std::uint8_t>(Product::kComparison)};
  put_bytes(name, terms);
  return cache_.get(name, compare, kInMemory);
}

Ticks level_error(const DatasetInfo& dataset, TileKey key, const TileSummary& summary) {
  if (key.level == 0) return summary.loss;
  // Under a leaf the ground is its mesh, which an edge of the dataset does not cut into.
  if (summary.fills(key) || (summary.levels_below == 0 && !has_voids(dataset, key, summary)))
    return summary.lattice_errors[0];
  // Where the mesh needed no vertex in a void, the grid has its plane there to the nearest step.
  return std::max(summary.lattice_errors[0], summary.loss + (summary.step.ticks() + 1) / 2);
}

}  // namespace terrace::inline query
