#include "seam.hpp"

#include <algorithm>

#include "terrace/entropy/integer_model.hpp"
#include "terrace/entropy/range_coder.hpp"

namespace terrace {
namespace {

template <class Coder>
void code_seam(Coder& coder, Seam& seam) {
  const auto exponent = code_plain_bits(coder, 3, Step::dividing(seam.heights).exponent());
  const Ticks step = Step::from_exponent(static_cast<int>(exponent)).ticks();
  IntegerModel rises;
  std::array<IntegerModel, 2> rung_changes;
  std::int64_t steps = 0;
  for (int i = 0; i < kBorderVertices; ++i) {
    steps += rises.code_signed(coder, seam.heights[i] / step - steps);
    seam.heights[i] = static_cast<Ticks>(steps * step);
    // Every second vertex is of the finest size, with a rung like that of the last such.
    const int before = i >= 2 ? seam.rungs[i - 2] : 0;
    seam.rungs[i] =
        static_cast<Rung>(before + rung_changes[i % 2].code_signed(coder, seam.rungs[i] - before));
  }
  IntegerModel values;
  IntegerModel lengths;
  for (auto at = seam.provenance.begin(); at != seam.provenance.end();) {
    const auto same =
        Coder::kEncodes
            ? std::find_if(at, seam.provenance.end(), [&](auto v) { return v != *at; }) - at
            : 1;
    // One more, so that kNoSource is the cheap value 0.
    const auto value = static_cast<std::uint8_t>(values.code(coder, (*at + 1) % 256) - 1);
    const auto length = static_cast<std::ptrdiff_t>(lengths.code(coder, same - 1) + 1);
    if (length > seam.provenance.end() - at) throw_damaged("a seam is too long");
    at = std::fill_n(at, length, value);
  }
}

}  // namespace

Seam Seam::of(const WorkingTile& draft) {
  Seam seam{.rungs = border_rungs_of(draft.tile.rungs), .provenance = draft.provenance};
  for (int i = 0; i < kBorderVertices; ++i) {
    seam.heights[i] = draft.tile.heights[vertex_index(border_vertex(i))];
  }
  return seam;
}

Bytes Seam::to_bytes() const {
  Seam coded = *this;
  RangeEncoder encoder;
  code_seam(encoder, coded);
  return encoder.finish();
}

Seam Seam::from_bytes(ByteView bytes) {
  Seam seam{.provenance = Provenance(kTileVertices)};
  RangeDecoder decoder(bytes);
  code_seam(decoder, seam);
  return seam;
}

std::optional<Seam> read_seam(Snapshot& store, const DatasetInfo& dataset, TileKey key) {
  const auto stored = store.read(dataset, key, TilePart::kSeam);
  return stored ? std::optional(Seam::from_bytes(stored->bytes)) : std::nullopt;
}

}  // namespace terrace
