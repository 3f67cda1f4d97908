#include "planning.hpp"

#include <atomic>
#include <numeric>
#include <utility>

#include "send_order.hpp"
#include "terrace/core/parallel_for.hpp"
#include "terrace/geodesy/ground_axes.hpp"
#include "terrace/proto/messages.hpp"
#include "terrace/proto/stream_kinds.hpp"

namespace terrace::inline query {
namespace {

// Past this share of a tile's data the whole tile is sent, as later regions can then reuse it.
constexpr double kWholeTileShare = 0.8;

}  // namespace

void check_size(std::size_t streams, std::size_t bytes) {
  if (streams <= limits::kMaxAnswerStreams && bytes <= limits::kMaxAnswerBytes) return;
  throw Error(Fault::kTooLarge, "the answer would pass " +
                                    std::to_string(limits::kMaxAnswerBytes >> 20) + " MiB or " +
                                    std::to_string(limits::kMaxAnswerStreams) +
                                    " streams; ask for a smaller region or a larger error");
}

std::size_t missing_bytes(const Picks& picks) {
  return std::transform_reduce(picks.begin(), picks.end(), std::size_t{0}, std::plus(),
                               std::mem_fn(&Pick::missing));
}

Ticks Selection::error() const {
  Ticks worst = 0;
  for (const Pick& pick : picks) worst = std::max(worst, pick.error);
  return worst;
}

Planning::Planning(TileSource& source, Framing framing, const Query& query,
                   const AnswerOptions& options)
    : source_(source),
      query_(query),
      options_(options),
      region_(std::move(framing.region)),
      view_(framing.view) {
  if (query.tiles.empty()) ground_ = ground_axes_over(source.dataset().geometry, region_.window);
  for (Prefix prefix : query.held) {
    prefix.id = seen_from(prefix.id, view_.level);
    held_.emplace(prefix.id, prefix);
  }
  for (std::size_t i = 0; options.before != nullptr && i < options.before->bytes.size(); ++i) {
    before_.emplace(seen_from(options.before->plan.streams[i].target.id, view_.level), i);
  }
}

bool Planning::reads(StreamKind kind) const {
  return facts_of(kind).assumed || std::ranges::count(query_.reads, kind) > 0;
}

SealAim Planning::aim(std::size_t tiles) const {
  if (query_.request.direct) return SealAim::kDirect;
  const bool within_error = std::holds_alternative<MaxError>(query_.request.quality);
  // Each stage is a stream, and stages must not take an answer past the limit on those.
  constexpr std::size_t kMostStreamsOfStagedTile = 8;
  return within_error && tiles * kMostStreamsOfStagedTile <= limits::kMaxAnswerStreams
             ? SealAim::kStaged
             : SealAim::kSmooth;
}

std::vector<Piece> Planning::cover(const Region& region,
                                   const std::function<bool(const Piece&)>& enough,
                                   std::vector<TileKey>* absent) const {
  std::vector<Piece> pieces;
  std::vector<TileKey> waiting = tiles_owning(source_.dataset().extent, top_level());
  while (!waiting.empty()) {
    const TileKey key = waiting.back();
    waiting.pop_back();
    if (region.overlap(key.owned()) == Overlap::kNone) continue;
    const auto summary = source_.summary(key);
    if (!summary) {
      if (absent != nullptr) absent->push_back(key);
      continue;
    }
    const Piece piece{key, *summary, Footprint::covering(key, region)};
    if (key.level == 0 || enough(piece)) {
      pieces.push_back(piece);
      check_size(pieces.size(), 0);
    } else {
      for (int quadrant = 0; quadrant < 4; ++quadrant) waiting.push_back(key.child(quadrant));
    }
  }
  std::ranges::sort(pieces, {}, &Piece::key);
  return pieces;
}

Pick Planning::pick(const StreamId& id, SharedBytes bytes) const {
  const auto held = held_.find(id);
  const bool valid = held != held_.end() && held->second.starts(*bytes);
  const std::size_t length = bytes->size();
  return {id, std::move(bytes), length, valid ? held->second.length : 0};
}

std::vector<Prefix> Planning::held(StreamKind kind, TileKey key) const {
  std::vector<Prefix> found;
  const Footprint none = Footprint::covering(key, std::span<const Window>());
  for (auto at = held_.lower_bound({kind, key, none});
       at != held_.end() && at->first.kind == kind && at->first.tile == key; ++at) {
    found.push_back(at->second);
  }
  return found;
}

std::optional<Prefix> Planning::held(const StreamId& id) const {
  const auto found = held_.find(id);
  return found == held_.end() ? std::nullopt : std::optional(found->second);
}

Picks Planning::sent_before(TileKey key) const {
  Picks picks;
  if (options_.before == nullptr) return picks;
  const Plan& plan = options_.before->plan;
  const DatasetInfo& now = source_.stored_dataset();
  if (plan.dataset.identity != now.identity || plan.dataset.extent != now.extent ||
      plan.view != view_ || plan.rough_voids) {
    return picks;
  }
  for (const KindFacts& facts : kStreamKinds) {
    for (const Prefix& prefix : held(facts.kind, key)) {
      const auto place = before_.find(prefix.id);
      if (place == before_.end()) continue;
      picks.push_back(
          {prefix.id, options_.before->bytes[place->second], prefix.length, prefix.length});
    }
  }
  return picks;
}

Footprint Planning::footprint_for(const Piece& piece) const {
  const int with_data =
      Footprint::covering(piece.key, Region{source_.dataset().extent}).block_count();
  return piece.needed.block_count() >= kWholeTileShare * with_data ? Footprint() : piece.needed;
}

Picks Planning::choose_for_each(const std::vector<Piece>& pieces, StreamKind kind,
                                const Chooser& choose) const {
  // Each costs an encoding, so a client cannot have any number of them tried.
  constexpr int kMaxHeldFootprints = 3;
  std::vector<Picks> chosen(pieces.size());
  std::atomic<std::size_t> total = 0;
  parallel_for(pieces.size(), options_.threads, [&](std::size_t i) {
    const Piece& piece = pieces[i];
    std::vector<Footprint> footprints;
    for (const Prefix& prefix : held(kind, piece.key)) {
      if (prefix.id.footprint.contains(piece.needed) && footprints.size() < kMaxHeldFootprints) {
        footprints.push_back(prefix.id.footprint);
      }
    }
    footprints.push_back(footprint_for(piece));
    std::optional<Picks> best;
    for (const Footprint& footprint : footprints) {
      Picks picks = choose(piece, footprint);
      if (!best || missing_bytes(picks) < missing_bytes(*best)) best = std::move(picks);
      if (missing_bytes(*best) == 0) break;
    }
    for (Pick& pick : *best) {
      // A short prefix must not keep a long stream in memory.
      if (kind == StreamKind::kMesh && 2 * pick.length < pick.bytes->size()) {
        const ByteView prefix = pick.target();
        pick.bytes = std::make_shared<const Bytes>(prefix.begin(), prefix.end());
      }
      check_size(0, total += pick.length);
    }
    source_.supervisor().hold(total);
    chosen[i] = *std::move(best);
  });
  Picks all;
  for (const Picks& picks : chosen) all.insert(all.end(), picks.begin(), picks.end());
  return all;
}

Answer Planning::assemble(const Selection& selection) const {
  Answer answer{{source_.stored_dataset(), region_, query_.request.via, selection.error(),
                 selection.rough_voids}};
  // Deltas travel inside the plan, which is one message.
  constexpr std::size_t kMaxDeltaBytes = limits::kMaxMessageBytes / 4;
  std::size_t delta_bytes = 0;
  std::size_t total = 0;
  for (const Pick& pick : selection.picks) {
    check_size(selection.picks.size(), total += pick.length);
    const ByteView target = pick.target();
    PlannedStream stream{Prefix::of(seen_from(pick.id, -view_.level), target),
                         static_cast<std::uint32_t>(pick.length - pick.missing()), pick.base_error};
    const auto earlier = before_.find(pick.id);
    if (pick.id.kind == StreamKind::kMesh && pick.held == 0 && earlier != before_.end()) {
      const ByteView old = ByteView(*options_.before->bytes[earlier->second])
                               .first(options_.before->plan.streams[earlier->second].target.length);
      const SharedBytes delta = source_.delta(pick.id, old, target);
      if (delta->size() < target.size() && delta_bytes + delta->size() < kMaxDeltaBytes) {
        delta_bytes += delta->size();
        stream.delta = *delta;
      }
    }
    // A patch arrives with its plan, so that no cut leaves the client between two revisions.
    if (pick.id.kind == StreamKind::kPatch && pick.missing() > 0 &&
        delta_bytes + pick.missing() < kMaxDeltaBytes) {
      delta_bytes += pick.missing();
      stream.delta.emplace(target.begin() + std::exchange(stream.kept, 0), target.end());
    }
    answer.plan.streams.push_back(std::move(stream));
    answer.bytes.push_back(pick.bytes);
  }
  answer.plan.tiles = selection.tiles;
  answer.plan.view = view_;
  answer.plan.ground = ground_;
  answer.plan.joined = selection.joined;
  order_chunks(answer, query_.tiles);
  return answer;
}

std::uint64_t Planning::wire_bytes(const Selection& selection) const {
  // The plan's own frame and fields, and a few pings while it is being made.
  constexpr std::uint64_t kPlanFrameBytes = 32;
  const Plan plan = assemble(selection).plan;
  return kPlanFrameBytes + to_message(plan, query_).ByteSizeLong() +
         framed_data_bytes(plan.data_bytes);
}

}  // namespace terrace::inline query
