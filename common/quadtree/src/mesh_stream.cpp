#include "terrace/quadtree/mesh_stream.hpp"

#include <algorithm>

#include "slice_decoder.hpp"
#include "slice_encoder.hpp"

namespace terrace {
namespace {

// The stream's first byte.
constexpr int kVersionShift = 4;
constexpr int kHasPins = 1 << 3;
constexpr int kStepMask = kHasPins - 1;

// The rungs that have vertices, highest first, between kPinnedRung and a closing 0.
std::vector<Rung> rungs_in_use(const MeshTile& tile, const Footprint& footprint, bool& pins) {
  std::array<bool, kPinnedRung + 1> used{true};
  for (int i = 0; i < kTileVertices; ++i) {
    if (!used[tile.rungs[i]])
      used[tile.rungs[i]] = is_wanted(footprint, {i % kTileSide, i / kTileSide});
  }
  pins = used[kPinnedRung];
  std::vector<Rung> rungs{kPinnedRung};
  for (Rung rung = kHighestRung; rung > 0; --rung) {
    if (used[rung]) rungs.push_back(rung);
  }
  rungs.push_back(0);
  return rungs;
}

}  // namespace

Bytes encode_mesh(const MeshTile& tile, const Footprint& footprint) {
  bool pins = false;
  const std::vector<Rung> rungs = rungs_in_use(tile, footprint, pins);
  SliceEncoder walk(tile, footprint, rungs[rungs.size() - 2]);
  Bytes stream{static_cast<std::uint8_t>(kMeshStreamVersion << kVersionShift |
                                         (pins ? kHasPins : 0) | tile.step.exponent())};
  RangeEncoder encoder;
  walk.code_corners(encoder);
  for (std::size_t i = 0; rungs[i] != 0; ++i) {
    if (i > 0 || pins) walk.code_slice(encoder, rungs[i]);
    const Bytes coded = encoder.finish();
    // The mesh is the same at every rung down to the next slice's, so the least bound holds.
    const Ticks error =
        *std::min_element(tile.errors.begin() + rungs[i + 1], tile.errors.begin() + rungs[i]);
    put_u16(stream, static_cast<std::uint16_t>(rungs[i] << kErrorCodeBits | encode_error(error)));
    put_varint(stream, coded.size());
    put_bytes(stream, coded);
  }
  return stream;
}

std::vector<Slice> list_slices(ByteView prefix) {
  std::vector<Slice> slices;
  if (prefix.empty()) return slices;
  ByteReader reader(prefix);
  check_version("mesh stream", reader.u8() >> kVersionShift, kMeshStreamVersion);
  while (reader.remaining() > 2) {
    const std::uint16_t head = reader.u16();
    const auto rung = static_cast<Rung>(head >> kErrorCodeBits);
    const bool in_order = slices.empty() ? rung == kPinnedRung : rung < slices.back().rung;
    if (!in_order || rung == 0) throw_damaged("a mesh stream's slices are out of order");
    const auto length = reader.try_varint();
    if (!length || *length > reader.remaining()) break;
    const std::size_t start = reader.position();
    reader.take(*length);
    slices.push_back({rung, decode_error(head % (1 << kErrorCodeBits)), start, reader.position()});
  }
  return slices;
}

const Slice& last_slice_at(const std::vector<Slice>& slices, Rung rung) {
  if (slices.empty()) throw_damaged("a mesh stream ends before its first slice");
  return *std::prev(
      std::ranges::partition_point(slices, [&](const Slice& slice) { return slice.rung > rung; }));
}

RungErrors rung_errors_of(const std::vector<Slice>& slices) {
  RungErrors errors{};
  for (Rung rung = 0; rung <= kHighestRung; ++rung)
    errors[rung] = last_slice_at(slices, rung).error;
  return errors;
}

Patch decode_mesh(TileKey key, const Footprint& footprint, ByteView prefix) {
  const std::vector<Slice> slices = list_slices(prefix);
  Patch patch{.key = key, .footprint = footprint, .errors = rung_errors_of(slices)};
  patch.step = Step::from_exponent(prefix.front() & kStepMask);
  SliceDecoder walk(patch);
  for (const Slice& slice : slices) {
    RangeDecoder decoder(prefix.subspan(slice.start, slice.end - slice.start));
    const bool first = slice.rung == kPinnedRung;
    if (first) walk.code_corners(decoder);
    if (!first || (prefix.front() & kHasPins) != 0) walk.code_slice(decoder, slice.rung);
  }
  return patch;
}

}  // namespace terrace
