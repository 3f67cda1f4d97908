#include "mesh_selection.hpp"

#include "stream_versions.hpp"
#include "terrace/core/error.hpp"
#include "terrace/quadtree/mesh_stream.hpp"

namespace terrace::inline query {

Picks pick_mesh_slices(const Planning& planning, const Piece& piece, const Footprint& footprint,
                       Rung rung) {
  const TileKey key = piece.key;
  Pick pick =
      planning.pick({StreamKind::kMesh, key, footprint}, planning.source().mesh(key, footprint));
  const std::vector<Slice> slices = list_slices(*pick.bytes);
  const Slice& last = last_slice_at(slices, rung);
  pick.length = last.end;
  pick.error = last.error;
  return {pick};
}

Selection select_mesh(const Planning& planning, Selection masks, Rung rung) {
  // With voids, the tile before a region's last column may not exist.
  const Region region = masks.picks.empty() ? planning.region().cells() : planning.region();
  const auto pieces =
      planning.cover(region, [&](const Piece& piece) { return piece.summary.floor <= rung; });
  masks.add(planning.choose_for_each(
      pieces, StreamKind::kMesh, [&](const Piece& piece, const Footprint& footprint) {
        return mesh_picker_for(planning)(planning, piece, footprint, rung);
      }));
  return masks;
}

Selection select_mesh_for(const Planning& planning, const Selection& masks, Ticks tolerance) {
  const MeshSettings& settings = planning.source().dataset().mesh;
  const Rung sure = rung_within(tolerance, settings);
  // An integral puts vertices far above their errors, so a higher rung may well be good enough.
  if (settings.indicator != Indicator::kMax) {
    for (Rung rung = rung_within(limits::kMaxError, settings); rung > sure; --rung) {
      Selection selection = select_mesh(planning, masks, rung);
      if (selection.error() <= tolerance) return selection;
    }
  }
  return select_mesh(planning, masks, sure);
}

Selection select_mesh_within(const Planning& planning, const Selection& masks,
                             std::uint64_t budget) {
  Selection best = select_mesh(planning, masks, kHighestRung);
  const bool plain = planning.source().dataset().mesh.plain();
  for (Rung rung = plain ? rung_covering(best.error()) : kHighestRung; rung-- > 0;) {
    Selection finer = select_mesh(planning, masks, rung);
    if (planning.wire_bytes(finer) > budget) break;
    best = std::move(finer);
  }
  return best;
}

Selection select_tiles(const Planning& planning, std::span<const TileWish> wishes) {
  TileSource& source = planning.source();
  Selection selection;
  std::size_t total = 0;
  for (const auto& [stored_key, rung] : wishes) {
    const TileKey key = seen_from(stored_key, planning.view().level);
    if (rung > kHighestRung)
      throw Error(Fault::kBadRequest,
                  "a tile's rung is off the ladder; see docs/formats/protocol.md");
    TileFacts& facts = selection.tiles.emplace_back(TileFacts{stored_key});
    const bool stored = key.level >= 0 && within_reach(key) && source.stored_summary(key);
    const auto summary = stored ? source.summary(key) : std::nullopt;
    if (!summary) continue;
    facts = {stored_key, true, summary->floor, 0, summary->lowest, summary->highest};
    for (int quadrant = 0; quadrant < 4 && key.level > 0; ++quadrant) {
      if (source.stored_summary(key.child(quadrant)))
        facts.children |= static_cast<std::uint8_t>(1 << quadrant);
    }
    if (has_voids(source.dataset(), key, *summary)) {
      selection.picks.push_back(planning.pick({StreamKind::kMask, key}, source.mask(key)));
    }
    selection.add(mesh_picker_for(planning)(planning, {key, *summary}, {}, rung));
    check_size(selection.picks.size(), total += selection.picks.back().bytes->size());
    source.supervisor().hold(total);
  }
  return selection;
}

}  // namespace terrace::inline query
