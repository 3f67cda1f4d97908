#include "tile_border.hpp"

#include <algorithm>

#include "terrace/entropy/integer_model.hpp"
#include "terrace/entropy/range_coder.hpp"

namespace terrace::inline ingestion {
namespace {

template <class Coder>
void code_border(Coder& coder, TileBorder& border) {
  const auto exponent = code_plain_bits(coder, 3, Step::dividing(border.heights).exponent());
  const Ticks step = Step::from_exponent(static_cast<int>(exponent)).ticks();
  IntegerModel rises;
  std::array<IntegerModel, 2> rung_changes;
  std::int64_t steps = 0;
  for (int i = 0; i < kBorderVertices; ++i) {
    steps += rises.code_signed(coder, border.heights[i] / step - steps);
    border.heights[i] = static_cast<Ticks>(steps * step);
    // Every second vertex is of the finest size, with a rung like that of the last such.
    const int before = i >= 2 ? border.rungs[i - 2] : 0;
    border.rungs[i] = static_cast<Rung>(
        before + rung_changes[i % 2].code_signed(coder, border.rungs[i] - before));
  }
  IntegerModel values;
  IntegerModel lengths;
  for (auto at = border.provenance.begin(); at != border.provenance.end();) {
    const auto same =
        Coder::kEncodes
            ? std::find_if(at, border.provenance.end(), [&](auto v) { return v != *at; }) - at
            : 1;
    // One more, so that kNoSource is the cheap value 0.
    const auto value = static_cast<std::uint8_t>(values.code(coder, (*at + 1) % 256) - 1);
    const auto length = static_cast<std::ptrdiff_t>(lengths.code(coder, same - 1) + 1);
    if (length > border.provenance.end() - at) throw_damaged("a tile's border is too long");
    at = std::fill_n(at, length, value);
  }
}

}  // namespace

TileBorder TileBorder::of(const WorkingTile& draft) {
  TileBorder border{.rungs = border_rungs_of(draft.tile.rungs), .provenance = draft.provenance};
  for (int i = 0; i < kBorderVertices; ++i) {
    border.heights[i] = draft.tile.heights[vertex_index(border_vertex(i))];
  }
  return border;
}

Bytes TileBorder::to_bytes() const {
  TileBorder coded = *this;
  RangeEncoder encoder;
  code_border(encoder, coded);
  return encoder.finish();
}

TileBorder TileBorder::from_bytes(ByteView bytes) {
  TileBorder border{.provenance = Provenance(kTileVertices)};
  RangeDecoder decoder(bytes);
  code_border(decoder, border);
  return border;
}

std::optional<TileBorder> read_border(PyramidStore& store, TileKey key) {
  const auto stored = store.read(key, TilePart::kBorder);
  return stored ? std::optional(TileBorder::from_bytes(*stored)) : std::nullopt;
}

}  // namespace terrace::inline ingestion
