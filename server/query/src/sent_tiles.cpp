#include "sent_tiles.hpp"

#include <algorithm>

namespace terrace::inline query {
namespace {

// A tile's streams are known by the top of their stack, and by their patches.
Bytes name_of(const Prefix& top, const std::optional<Prefix>& patches) {
  Bytes name;
  put_prefix(name, top);
  if (patches) put_prefix(name, *patches);
  return name;
}

// Empty unless the client has them all. Its mask may have been replaced since.
Picks recalled(const Planning& planning, ByteView record) {
  Picks picks;
  for (ByteReader reader(record); reader.remaining() > 0;) {
    const StreamId id = read_stream_id(reader);
    const ByteView bytes = reader.sized();
    picks.push_back(planning.pick(id, std::make_shared<const Bytes>(bytes.begin(), bytes.end())));
    if (id.kind != StreamKind::kMask && picks.back().missing() > 0) return {};
  }
  return picks;
}

}  // namespace

void remember_sent_tiles(const Planning& planning, const Selection& selection) {
  if (!planning.subscribes() || !planning.reads(StreamKind::kPatch) || selection.rough_voids)
    return;
  std::map<TileKey, std::vector<const Pick*>> tiles;
  for (const Pick& pick : selection.picks) tiles[pick.id.tile].push_back(&pick);
  for (const auto& [key, picks] : tiles) {
    std::optional<Prefix> top;
    std::optional<Prefix> patches;
    if (planning.follows_on() &&
        std::ranges::all_of(picks, [](const Pick* pick) { return pick->missing() == 0; }))
      continue;
    for (const Pick* pick : picks) {
      if (pick->id.kind == StreamKind::kMask) continue;
      (pick->id.kind == StreamKind::kPatch ? patches : top) = Prefix::of(pick->id, pick->target());
    }
    if (!top) continue;
    planning.source().remember_sent(name_of(*top, patches), [&streams = picks] {
      Bytes record;
      for (const Pick* pick : streams) {
        put_stream_id(record, pick->id);
        put_varint(record, pick->length);
        put_bytes(record, pick->target());
      }
      return record;
    });
  }
}

Picks sent_streams(const Planning& planning, const StreamId& grid) {
  if (Picks before = planning.sent_before(grid.tile); !before.empty()) return before;
  const std::optional<Prefix> patches =
      planning.held({StreamKind::kPatch, grid.tile, grid.footprint});
  const std::optional<Prefix> stream = planning.held(grid);
  // A plain fetch must not depend on what others have subscribed to.
  if (!stream || (!patches && !planning.subscribes())) return {};
  std::vector<Prefix> tops = planning.held(StreamKind::kStackedSeal, grid.tile);
  tops.resize(std::min(tops.size(), 2 * limits::kMaxSeals));
  std::ranges::reverse(tops);
  tops.push_back(*stream);
  for (const std::optional<Prefix>& last : {patches, std::optional<Prefix>()}) {
    for (const Prefix& top : tops) {
      const SharedBytes record = planning.source().recall_sent(name_of(top, last));
      if (!record || top.id.footprint != grid.footprint) continue;
      if (Picks picks = recalled(planning, *record); !picks.empty()) return picks;
    }
    if (!patches || !planning.subscribes()) break;
  }
  return {};
}

}  // namespace terrace::inline query
