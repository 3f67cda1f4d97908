#pragma once

#include <functional>
#include <map>
#include <vector>

#include "framing.hpp"
#include "terrace/query/answer.hpp"

namespace terrace::inline query {

// A stream, and how much of it an answer will take.
struct Pick {
  StreamId id;
  SharedBytes bytes;
  std::size_t length = 0;
  std::size_t held = 0;  // of `bytes`, by the client
  Ticks base_error = 0;  // as PlannedStream::error
  Ticks error = 0;       // of its tile, at `length`; 0 for a mask, or where a seal follows

  [[nodiscard]] ByteView target() const { return ByteView(*bytes).first(length); }
  [[nodiscard]] std::size_t missing() const { return length - std::min(length, held); }
};
using Picks = std::vector<Pick>;

// Throws if an answer of this size is past the limits.
void check_size(std::size_t streams, std::size_t bytes);

std::size_t missing_bytes(const Picks& picks);

// A tile of an answer, and the part of it that the region needs.
struct Piece {
  TileKey key;
  TileSummary summary;
  Footprint needed;

  [[nodiscard]] bool leaf() const { return summary.levels_below == 0; }
};

// The chosen streams of one possible answer.
struct Selection {
  Picks picks;
  bool rough_voids = false;
  std::vector<TileFacts> tiles;
  bool joined = false;

  [[nodiscard]] Ticks error() const;
  void add(const Picks& more) { picks.insert(picks.end(), more.begin(), more.end()); }
};

// What every way of choosing streams for one query shares.
class Planning {
 public:
  // `source` sees the dataset as `framing` does, and so do all keys here but those of an answer.
  Planning(TileSource& source, Framing framing, const Query& query, const AnswerOptions& options);

  [[nodiscard]] TileSource& source() const { return source_; }
  [[nodiscard]] const Region& region() const { return region_; }
  [[nodiscard]] View view() const { return view_; }
  [[nodiscard]] int top_level() const { return source_.top_level(); }

  [[nodiscard]] Ticks level_error(const Piece& piece) const {
    return query::level_error(source_.dataset(), piece.key, piece.summary);
  }

  [[nodiscard]] bool subscribes() const { return query_.subscribe && !query_.dry_run; }
  // Whether this answer follows another of the same subscription.
  [[nodiscard]] bool follows_on() const { return options_.before != nullptr; }
  [[nodiscard]] bool reads(StreamKind kind) const;
  // A budget is for the least error at its end, so only an answer within an error has stages.
  [[nodiscard]] SealAim aim(std::size_t tiles) const;

  // Top-down selection over the pyramid: the highest tiles over `region` that are `enough`, or
  // else of level 0. It reads no tile outside the region or under one that it takes.
  std::vector<Piece> cover(const Region& region, const std::function<bool(const Piece&)>& enough,
                           std::vector<TileKey>* absent = nullptr) const;

  // The whole of a stream, with what the client holds of it.
  [[nodiscard]] Pick pick(const StreamId& id, SharedBytes bytes) const;
  // The streams of one kind and tile that the client says it has.
  [[nodiscard]] std::vector<Prefix> held(StreamKind kind, TileKey key) const;
  [[nodiscard]] std::optional<Prefix> held(const StreamId& id) const;
  // A subscriber's streams of one tile, by kind. None if they were laid out for another grid.
  [[nodiscard]] Picks sent_before(TileKey key) const;

  using Chooser = std::function<Picks(const Piece&, const Footprint&)>;
  // For each piece, what `choose` gives for the footprint that costs the fewest new bytes: the
  // needed one, or a larger one that the client has begun.
  Picks choose_for_each(const std::vector<Piece>& pieces, StreamKind kind,
                        const Chooser& choose) const;

  [[nodiscard]] Answer assemble(const Selection& selection) const;
  // All that a client receives for it.
  [[nodiscard]] std::uint64_t wire_bytes(const Selection& selection) const;

 private:
  [[nodiscard]] Footprint footprint_for(const Piece& piece) const;

  TileSource& source_;
  const Query& query_;
  const AnswerOptions& options_;
  Region region_;
  View view_;
  std::vector<GroundAxes> ground_;
  std::map<StreamId, Prefix> held_;
  std::map<StreamId, std::size_t> before_;  // places in options_.before
};

}  // namespace terrace::inline query
