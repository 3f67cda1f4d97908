#include "send_order.hpp"

#include <algorithm>
#include <limits>
#include <map>

#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/quadtree/void_mask.hpp"
#include "terrace/sketch/sketch_stream.hpp"
#include "terrace/wavelet/spiht.hpp"

namespace terrace {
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

// The places where a stream can be cut, with the error that remains at each.
std::vector<Stop> stops_of(const PlannedStream& stream, ByteView target) {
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
      // The outline of the voids comes first, and its detail after the surface.
      for (const std::size_t length : list_mask_stops(target)) stops.push_back({length, 0});
      break;
    case StreamKind::kSketch:
      for (const SketchStop& stop : list_sketch_stops(target))
        stops.push_back({stop.length, stop.error});
      stops.push_back({target.size(), stream.error});
      break;
    case StreamKind::kSeal:
      return {{0, -1}, {target.size(), -1}};
  }
  return stops;
}

}  // namespace

void order_chunks(Answer& answer, std::span<const TileWish> wishes) {
  std::map<TileKey, Ticks> tolerances;
  for (const TileWish& wish : wishes) tolerances[wish.key] = kLadder[wish.rung];
  std::vector<std::pair<double, Chunk>> ranked;
  for (std::uint32_t index = 0; index < answer.bytes.size(); ++index) {
    const PlannedStream& stream = answer.plan.streams[index];
    if (stream.missing() == 0) continue;
    const ByteView target = ByteView(*answer.bytes[index]).first(stream.target.length);
    const double weight = 1.0 / std::max(1, tolerances[stream.target.id.tile]);
    std::size_t start = stream.kept;
    Ticks error = kFirstOfAll;
    Ticks error_at_start = error;
    for (const Stop& stop : stops_of(stream, target)) {
      error = std::min(error, stop.error);
      if (stop.length > start) {
        const std::size_t length = stop.length - start;
        const bool large =
            length >= kLeastChunkBytes &&
            static_cast<double>(length) >= kLeastChunkGrowth * static_cast<double>(start);
        if (!large && stop.length < target.size()) continue;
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

}  // namespace terrace
