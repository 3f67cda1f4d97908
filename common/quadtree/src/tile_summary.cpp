#include "terrace/quadtree/tile_summary.hpp"

namespace terrace {

Bytes TileSummary::to_bytes() const {
  Bytes bytes{floor, parent_floor, static_cast<std::uint8_t>(step.exponent())};
  put_varint(bytes, valid_samples);
  put_signed(bytes, lowest);
  put_signed(bytes, highest);
  put_varint(bytes, loss);
  for (const Ticks error : lattice_errors) put_varint(bytes, error);
  put_varint(bytes, levels_below);
  put_signed(bytes, levels_to_source);
  return bytes;
}

TileSummary TileSummary::from_bytes(ByteView bytes) {
  ByteReader reader(bytes);
  TileSummary summary;
  summary.floor = reader.varint_within(kPinnedRung);
  summary.parent_floor = reader.varint_within(kPinnedRung);
  summary.step = Step::from_exponent(reader.u8());
  summary.valid_samples = static_cast<std::int64_t>(reader.varint());
  summary.lowest = static_cast<Ticks>(reader.signed_varint());
  summary.highest = static_cast<Ticks>(reader.signed_varint());
  summary.loss = reader.varint_within(limits::kMaxError);
  for (Ticks& error : summary.lattice_errors) error = reader.varint_within(limits::kMaxError);
  summary.levels_below = reader.varint_within(limits::kMaxLevel);
  summary.levels_to_source = static_cast<int>(reader.signed_varint());
  return summary;
}

}  // namespace terrace
