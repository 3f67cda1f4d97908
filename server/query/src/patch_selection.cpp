#include "patch_selection.hpp"

#include "sent_tiles.hpp"
#include "terrace/quadtree/grid_layout.hpp"
#include "terrace/seal/patches.hpp"

namespace terrace::inline query {
namespace {

// A subscriber's streams of one footprint of a tile.
struct Subscribed {
  Picks stack;
  SharedBytes patches = std::make_shared<const Bytes>();
  Bytes mask;
};

Bytes patch_for(const Planning& planning, const Subscribed& before, PatchWish wish) {
  const StreamId& id = before.stack.front().id;
  const GridSamples samples = planning.source().samples(id.tile, id.footprint);
  const std::optional<ByteView> noted = read_patch_facts(*before.patches).first_mask;
  const ByteView voids = noted.value_or(before.mask);
  GridLayout layout =
      grid_layout_under(id.tile, id.footprint, planning.source().dataset().extent, voids);
  const GridShape shape{samples.shape.width, samples.shape.height, std::move(layout.wanted)};
  for (std::size_t i = 0; i < shape.size() && !noted && !wish.first_mask; ++i) {
    if (shape.wants(i) != samples.shape.wants(i)) wish.first_mask = voids;
  }
  std::vector<Ticks> held = decode_grid(PickedStack(before.stack).view(), shape);
  apply_patches(*before.patches, layout.vertices, held);
  return next_patch(*before.patches, layout.vertices, held, samples, wish);
}

std::optional<Subscribed> subscribed_to(const Planning& planning, const StreamId& grid) {
  Subscribed before;
  for (const Pick& pick : sent_streams(planning, grid)) {
    const ByteView bytes = pick.target();
    if (pick.id.kind == StreamKind::kMask) {
      before.mask.assign(bytes.begin(), bytes.end());
    } else if (pick.id.footprint != grid.footprint || pick.id.kind == StreamKind::kSeal) {
      return std::nullopt;
    } else if (pick.id.kind == StreamKind::kPatch) {
      before.patches = pick.bytes;
    } else {
      before.stack.push_back(pick);
    }
  }
  if (before.stack.empty()) return std::nullopt;
  return before;
}

}  // namespace

Picks patched_if_cheaper(const Planning& planning, const Piece& piece, Picks fresh,
                         std::optional<Ticks> tolerance, bool joined) {
  if (!planning.reads(StreamKind::kPatch) || missing_bytes(fresh) == 0) return fresh;
  const StreamId grid = fresh.front().id;
  const std::optional<Subscribed> before = subscribed_to(planning, grid);
  if (!before) return fresh;
  TileSource& source = planning.source();
  const JoinedBound under =
      joined_bound(bound_of(PickedStack(before->stack).view()),
                   joined ? source.joined_sides(grid.tile, grid.footprint) : 0);
  const PatchFacts facts = read_patch_facts(*before->patches);
  const Ticks kept_error = patched_error(under, facts);
  if (kept_error > tolerance.value_or(kept_error)) return fresh;
  const PatchWish wish{kept_error, tolerance.value_or(kept_error), under.room};

  Bytes terms;
  for (const Pick& pick : before->stack) put_prefix(terms, Prefix::of(pick.id, pick.target()));
  for (const ByteView bytes : {ByteView(*before->patches), ByteView(before->mask)})
    put_prefix(terms, Prefix::of(grid, bytes));
  for (const int term : {wish.tolerance, wish.kept_error, wish.room.sides, wish.room.steps}) {
    put_varint(terms, term);
  }
  Bytes patches = *before->patches;
  put_bytes(patches, *source.patch(grid.tile, grid.footprint, terms,
                                   [&] { return patch_for(planning, *before, wish); }));
  const PatchFacts after = read_patch_facts(patches);

  Picks picks = before->stack;
  picks.front().base_error = planning.level_error(piece);
  if (!patches.empty()) {
    picks.push_back(planning.pick({StreamKind::kPatch, grid.tile, grid.footprint},
                                  std::make_shared<const Bytes>(std::move(patches))));
  }
  picks.back().error = round_error_up(1.0 * picks.front().base_error + patched_error(under, after));
  // A client decodes every patch each time, so a long run of them starts again from a whole tile.
  const bool too_long =
      after.count >= limits::kMaxPatches || picks.back().length > limits::kMaxStreamBytes;
  return too_long || missing_bytes(picks) >= missing_bytes(fresh) ? fresh : picks;
}

}  // namespace terrace::inline query
