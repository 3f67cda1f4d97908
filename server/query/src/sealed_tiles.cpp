// What TileSource derives for version 2 of the grid stream.

#include "products.hpp"
#include "terrace/quadtree/grid_layout.hpp"
#include "terrace/query/tile_source.hpp"

namespace terrace::inline query {
namespace {

Bytes read_part(ByteReader& reader) {
  const ByteView part = reader.sized();
  return {part.begin(), part.end()};
}

Bytes packed(const Sealing& sealing) {
  Bytes bytes;
  put_sized(bytes, sealing.prefix);
  for (const MadeSeal& seal : sealing.seals) {
    put_order(bytes, seal.order);
    put_sized(bytes, seal.bytes);
  }
  return bytes;
}

Sealing unpacked(const SharedBytes& bytes) {
  ByteReader reader(*bytes);
  Sealing sealing{read_part(reader)};
  while (reader.remaining() > 0) sealing.seals.push_back({read_order(reader), read_part(reader)});
  return sealing;
}

Bytes followed_by(Bytes key, const SealedView& held) {
  put_varint(key, held.prefix.size());
  for (const ByteView seal : held.seals) put_varint(key, fingerprint(seal));
  return key;
}

std::uint64_t as_number(const SealWish& wish) {
  return static_cast<std::uint64_t>(wish.tolerance) << 6 | static_cast<int>(wish.aim) << 4 |
         wish.sides;
}

}  // namespace

Sides TileSource::joined_sides(TileKey key, const Footprint& footprint) const {
  return terrace::joined_sides(key, footprint, dataset_.extent);
}

SharedBytes TileSource::grid_prefix(TileKey key, const Footprint& footprint, std::size_t length) {
  // Rounding up lets clients that were cut at different bytes share one.
  const std::size_t rounded = std::bit_ceil(length);
  return cache_.get(key_of(Product::kGridPrefix, key, footprint, {rounded}),
                    [&] { return encode_spiht(samples(key, footprint), rounded); });
}

Sealing TileSource::sealing(TileKey key, const Footprint& footprint, const SealWish& wish,
                            std::size_t held_length) {
  return unpacked(
      cache_.get(key_of(Product::kSealing, key, footprint, {as_number(wish), held_length}),
                 [&] { return packed(seal_afresh(samples(key, footprint), wish, held_length)); }));
}

std::vector<MadeSeal> TileSource::further_seals(TileKey key, const Footprint& footprint,
                                                const SealedView& held, const SealWish& wish) {
  const Bytes name = key_of(Product::kFurtherSeals, key, footprint, {as_number(wish)});
  const auto make = [&] { return packed({{}, seal_further(samples(key, footprint), held, wish)}); };
  return unpacked(cache_.get(followed_by(name, held), make)).seals;
}

SharedBytes TileSource::stacked_seal(TileKey key, const Footprint& footprint,
                                     const SealedView& held, const SealOrder& order) {
  const Sides sides = joined_sides(key, footprint);
  Bytes name = key_of(Product::kStackedSeal, key, footprint, {static_cast<std::uint64_t>(sides)});
  put_order(name, order);
  return cache_.get(followed_by(name, held), [&] {
    return make_seal(samples(key, footprint), held, order, sides).value_or(Bytes());
  });
}

SharedBytes TileSource::patch(TileKey key, const Footprint& footprint, ByteView terms,
                              const std::function<Bytes()>& make) {
  Bytes name = key_of(Product::kPatch, key, footprint);
  put_bytes(name, terms);
  return cache_.get(name, make, DerivedCache::Keep::kInMemory);
}

Bytes TileSource::sent_key(ByteView name) const {
  Bytes key{static_cast<std::uint8_t>(Product::kSent)};
  put_varint(key, dataset_.identity);
  put_signed(key, level_);
  put_window(key, dataset_.extent);
  put_bytes(key, name);
  return key;
}

void TileSource::remember_sent(ByteView name, const std::function<Bytes()>& make) {
  cache_.get(sent_key(name), make);
}

SharedBytes TileSource::recall_sent(ByteView name) {
  return cache_.find(sent_key(name));
}

}  // namespace terrace::inline query
