#include "mask_selection.hpp"

#include <set>

#include "terrace/proto/stream_kinds.hpp"
#include "terrace/quadtree/void_mask.hpp"

namespace terrace::inline query {

Selection select_masks(const Planning& planning, int level, const Picks& surfaces) {
  TileSource& source = planning.source();
  const auto voidless = [&](const Piece& piece) {
    return !has_voids(source.dataset(), piece.key, piece.summary);
  };
  // A seal is laid out by its own tile's mask, so masks follow surfaces that lie under a leaf.
  std::set<TileKey> above_surfaces;
  for (const Pick& pick : surfaces) above_surfaces.insert(pick.id.tile.parent());
  std::vector<TileKey> absent;
  std::vector<Piece> pieces = planning.cover(
      planning.region(),
      [&](const Piece& piece) {
        return voidless(piece) || (piece.leaf() && !above_surfaces.contains(piece.key)) ||
               piece.key.level <= level;
      },
      &absent);
  std::erase_if(pieces, voidless);
  for (const Pick& pick : surfaces) {
    const auto piece = std::ranges::lower_bound(pieces, pick.id.tile, {}, &Piece::key);
    if (facts_of(pick.id.kind).codec == Codec::kSeal && piece != pieces.end() &&
        piece->key == pick.id.tile) {
      piece->needed = pick.id.footprint;
    }
  }

  const Bytes no_voids = VoidMask::uniform(Cover::kValid).encode();
  const auto choose = [&](const Piece& piece, const Footprint& footprint) {
    SharedBytes mask = source.mask(piece.key, footprint);
    if (*mask == no_voids) return Picks();
    return Picks{planning.pick({StreamKind::kMask, piece.key, footprint}, std::move(mask))};
  };
  Selection selection{planning.choose_for_each(pieces, StreamKind::kMask, choose)};
  selection.rough_voids = level > 0 && !selection.picks.empty();
  const auto all_void = std::make_shared<const Bytes>(VoidMask::uniform(Cover::kVoid).encode());
  for (const TileKey key : absent) {
    selection.picks.push_back(planning.pick({StreamKind::kMask, key}, all_void));
  }
  return selection;
}

Selection select_masks_within(const Planning& planning, std::uint64_t budget) {
  const std::uint64_t most = planning.wire_bytes({}) + budget;
  Selection best = select_masks(planning, planning.top_level());
  for (int level = planning.top_level() - 1; level >= 0 && best.rough_voids; --level) {
    Selection finer = select_masks(planning, level);
    if (planning.wire_bytes(finer) > most) break;
    best = std::move(finer);
  }
  for (std::size_t depth = kTileShift; depth > 0 && planning.wire_bytes(best) > most; --depth) {
    for (Pick& pick : best.picks) {
      const std::vector<std::size_t> stops = list_mask_stops(*pick.bytes);
      pick.length = stops[std::min(depth, stops.size()) - 1];
      best.rough_voids |= pick.length < pick.bytes->size();
    }
  }
  return best;
}

}  // namespace terrace::inline query
