#include "tile_audit.hpp"

#include <map>

#include "terrace/core/error.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/ingest/layer_parts.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/quadtree/void_mask.hpp"

namespace terrace::inline audit {
namespace {

void insist(bool holds, const char* otherwise) {
  if (!holds) throw Error(Fault::kDamaged, otherwise);
}

Bytes intact_part(Snapshot& store, const DatasetInfo& dataset, PartKey key) {
  std::optional<StoredPart> stored;
  try {
    stored = store.read(dataset, key.tile, key.part);
  } catch (const Error& error) {
    if (error.fault() != Fault::kDamaged) throw;
  }
  insist(stored.has_value(), "its bytes are not those that were written");
  insist(stored->revision <= dataset.revision, "it is newer than its dataset");
  return std::move(stored->bytes);
}

std::array<std::uint32_t, 4> edge_checksums(const Patch& patch) {
  std::array<std::map<int, Ticks>, 4> heights;
  for (const PatchVertex& vertex : patch.vertices) {
    const bool on_side = vertex.x % kTileCells == 0;
    if (on_side == (vertex.y % kTileCells == 0)) continue;
    if (on_side) {
      heights[vertex.x == 0 ? kLeftEdge : kRightEdge][vertex.y] = vertex.height;
    } else {
      heights[vertex.y == 0 ? kTopEdge : kBottomEdge][vertex.x] = vertex.height;
    }
  }
  std::array<std::uint32_t, 4> sums{};
  std::ranges::transform(heights, sums.begin(), [](const std::map<int, Ticks>& edge) {
    Bytes bytes;
    for (const auto& [place, height] : edge) {
      put_varint(bytes, place);
      put_signed(bytes, height);
    }
    return checksum(bytes);
  });
  return sums;
}

Patch whole_mesh(TileKey key, ByteView mesh) {
  const std::vector<Slice> slices = list_slices(mesh);
  insist(!slices.empty() && slices.back().end == mesh.size(), "its mesh ends inside a slice");
  return decode_mesh(key, {}, mesh);
}

void audit_layer_part(const DatasetInfo& dataset, PartKey key, ByteView bytes) {
  const int number = static_cast<int>(key.part) - kFirstLayerPart;
  insist(number / kPartsPerTile < std::ssize(dataset.layers), "it is of no layer of its dataset");
  if (bytes.empty()) return;
  const auto part = static_cast<TilePart>(number % kPartsPerTile);
  if (part == TilePart::kSummary) TileSummary::from_bytes(bytes);
  if (part == TilePart::kMesh) whole_mesh(key.tile.seen_from(0), bytes);
  if (part == TilePart::kMask) VoidMask::decode(bytes);
}

}  // namespace

std::optional<AuditedTile> audit_tile(Snapshot& store, const DatasetInfo& dataset,
                                      std::span<const PartKey> parts) {
  const StoredKey stored_key = parts.front().tile;
  insist(within_reach(stored_key.seen_from(0)), "it lies outside any dataset");
  std::map<TilePart, Bytes> bytes;
  for (const PartKey part : parts) {
    Bytes intact = intact_part(store, dataset, part);
    if (is_layer_part(part.part)) {
      audit_layer_part(dataset, part, intact);
    } else {
      bytes[part.part] = std::move(intact);
    }
  }
  if (bytes.empty()) return std::nullopt;
  const TileKey key = stored_key.seen_from(dataset.finest_level);
  insist(key.level >= 0 && within_reach(key) && stored_key.level <= top_level_of(dataset.extent) &&
             !key.owned().clipped(seen_from(dataset, dataset.finest_level).extent).empty(),
         "it lies outside its dataset");
  for (const auto part :
       {TilePart::kSummary, TilePart::kMesh, TilePart::kMask, TilePart::kBorder}) {
    insist(bytes.contains(part), "part of it is missing");
  }

  const TileSummary summary = TileSummary::from_bytes(bytes[TilePart::kSummary]);
  insist(summary.valid_samples > 0 && summary.lowest <= summary.highest, "it has no heights");
  insist(dataset.lowest <= summary.lowest && summary.highest <= dataset.highest &&
             summary.loss <= dataset.loss,
         "its heights or their rounding pass what its dataset states");
  const CellCovers cells = VoidMask::decode(bytes[TilePart::kMask]).covers();
  insist(
      summary.levels_below > 0 || std::ranges::count(cells, Cover::kValid) == summary.valid_samples,
      "its void mask and its count of samples disagree");
  return AuditedTile{summary, edge_checksums(whole_mesh(key, bytes[TilePart::kMesh]))};
}

}  // namespace terrace::inline audit
