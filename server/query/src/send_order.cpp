#include "send_order.hpp"

#include <algorithm>
#include <limits>
#include <map>
#include <set>

#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/quadtree/void_mask.hpp"
#include "terrace/seal/seals.hpp"
#include "terrace/sketch/sketch_stream.hpp"

namespace terrace::inline query {
namespace {

constexpr Ticks kFirstOfAll = std::numeric_limits<Ticks>::max();

// A chunk's head takes about three bytes. These keep the heads near 1% of a small tile.
constexpr std::size_t kLeastChunkBytes = 40;
constexpr double kLeastChunkGrowth = 0.6;

Bytes head_of(const Chunk& chunk) {
  Bytes head;
  put_varint(head, chunk.stream);
  put_varint(head, chunk.length);
  return head;
}

ByteView target_of(const Answer& answer, std::size_t index) {
  return ByteView(*answer.bytes[index]).first(answer.plan.streams[index].target.length);
}

// A stacked seal follows the streams beneath it, in the plan and on the wire. So it starts at the
// least error that they reach.
std::vector<Stop> stacked_stops(const Answer& answer, std::size_t index) {
  const std::size_t grid = index - answer.plan.streams[index].target.id.orders.size();
  const ByteView prefix = target_of(answer, grid);
  Ticks least = std::ranges::min(list_stops(prefix), {}, &Stop::error).error;
  std::vector<ByteView> seals;
  std::vector<Stop> stops;
  const auto note = [&](std::size_t length) {
    least = std::min(least, bound_of({prefix, seals}).error);
    stops.push_back({length, round_error_up(1.0 * least + answer.plan.streams[grid].error)});
  };
  for (std::size_t seal = grid + 1; seal <= index; ++seal) {
    stops.clear();
    note(0);
    const ByteView whole = seals.emplace_back(target_of(answer, seal));
    for (const std::size_t length : list_seal_stops(whole)) {
      seals.back() = whole.first(length);
      note(length);
    }
  }
  return stops;
}

// The error from which each tile needs all of its mask: that of its first narrowing seal. Masks
// come first in a plan.
std::map<TileKey, Ticks> mask_needs(const Answer& answer) {
  std::map<TileKey, Ticks> needs;
  std::set<TileKey> masked;
  for (std::size_t index = 0; index < answer.bytes.size(); ++index) {
    const StreamId& id = answer.plan.streams[index].target.id;
    if (id.kind == StreamKind::kMask) masked.insert(id.tile);
    const bool narrows = !id.orders.empty() && id.orders.back().form != SealForm::kDabs;
    if (narrows && masked.erase(id.tile) > 0)
      needs[id.tile] = stacked_stops(answer, index).front().error;
  }
  return needs;
}

// The places where a stream can be cut, with the error that remains at each.
std::vector<Stop> stops_of(const Answer& answer, std::size_t index, Ticks mask_need) {
  const PlannedStream& stream = answer.plan.streams[index];
  const ByteView target = target_of(answer, index);
  std::vector<Stop> stops;
  switch (stream.target.id.kind) {
    case StreamKind::kMesh:
      for (const Slice& slice : list_slices(target)) stops.push_back({slice.end, slice.error});
      break;
    case StreamKind::kGrid:
      for (const Stop& stop : list_stops(target)) {
        stops.push_back({stop.length, round_error_up(1.0 * stop.error + stream.error)});
      }
      break;
    case StreamKind::kMask:
      // The outline of the voids comes first, and its detail once the surface needs it.
      for (const std::size_t length : list_mask_stops(target)) stops.push_back({length, mask_need});
      break;
    case StreamKind::kSketch:
      for (const SketchStop& stop : list_sketch_stops(target))
        stops.push_back({stop.length, stop.error});
      stops.push_back({target.size(), stream.error});
      break;
    case StreamKind::kSeal:
      return {{0, -1}, {target.size(), -1}};
    case StreamKind::kStackedSeal:
      return stacked_stops(answer, index);
    case StreamKind::kPatch:
      return {{target.size(), 0}};
  }
  return stops;
}

}  // namespace

void order_chunks(Answer& answer, std::span<const TileWish> wishes) {
  std::map<TileKey, Ticks> tolerances;
  for (const TileWish& wish : wishes) tolerances[wish.key] = kLadder[wish.rung];
  std::map<TileKey, Ticks> needs = mask_needs(answer);
  std::vector<std::pair<double, Chunk>> ranked;
  for (std::uint32_t index = 0; index < answer.bytes.size(); ++index) {
    const PlannedStream& stream = answer.plan.streams[index];
    if (stream.missing() == 0) continue;
    const ByteView target = target_of(answer, index);
    const double weight = 1.0 / std::max(1, tolerances[stream.target.id.tile]);
    std::size_t start = stream.kept;
    Ticks error = kFirstOfAll;
    Ticks error_at_start = error;
    for (const Stop& stop : stops_of(answer, index, needs[stream.target.id.tile])) {
      error = std::min(error, stop.error);
      if (stop.length > start) {
        const std::size_t length = stop.length - start;
        const bool large =
            length >= kLeastChunkBytes &&
            static_cast<double>(length) >= kLeastChunkGrowth * static_cast<double>(start);
        // No tile of a mesh is refined until every tile has its first slice.
        const bool first_slice =
            error_at_start == kFirstOfAll && stream.target.id.kind == StreamKind::kMesh;
        if (!large && !first_slice && stop.length < target.size()) continue;
        ranked.emplace_back(
            error_at_start * (start == 0 ? 1 : weight),
            Chunk{index, static_cast<std::uint32_t>(start), static_cast<std::uint32_t>(length)});
        start = stop.length;
      }
      error_at_start = error;
    }
  }
  std::ranges::sort(ranked, {}, [](const std::pair<double, Chunk>& entry) {
    return std::tuple(-entry.first, entry.second.stream, entry.second.start);
  });
  for (const auto& [error, chunk] : ranked) {
    if (!answer.chunks.empty() && answer.chunks.back().stream == chunk.stream) {
      answer.chunks.back().length += chunk.length;
    } else {
      answer.chunks.push_back(chunk);
    }
  }
  for (const Chunk& chunk : answer.chunks)
    answer.plan.data_bytes += head_of(chunk).size() + chunk.length;
}

std::string DataCursor::read(const Answer& answer, std::size_t count) {
  std::string data;
  while (data.size() < count && chunk_ < answer.chunks.size()) {
    const Chunk& chunk = answer.chunks[chunk_];
    const Bytes head = head_of(chunk);
    const ByteView body = ByteView(*answer.bytes[chunk.stream]).subspan(chunk.start, chunk.length);
    const ByteView rest = within_ < head.size() ? ByteView(head).subspan(within_)
                                                : body.subspan(within_ - head.size());
    const std::string_view taken = as_text(rest).substr(0, count - data.size());
    data += taken;
    within_ += taken.size();
    if (within_ == head.size() + body.size()) {
      ++chunk_;
      within_ = 0;
    }
  }
  return data;
}

}  // namespace terrace::inline query
