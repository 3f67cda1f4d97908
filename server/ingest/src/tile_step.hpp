#pragma once

// One step in the history of a tile of sources' samples; docs/formats/history-table.md gives its
// bytes.
//
// A step keeps only what the tile after it cannot tell: the samples that it covered, and those of
// its own that stayed hidden. Undoing a tile's steps from the last therefore gives every source's
// samples, and history grows with the change and not with the tile.

#include "working_tile.hpp"

namespace terrace::inline ingestion {

struct Sample {
  Ticks height = 0;  // 0 in a void
  std::uint8_t coarseness = kNoSource;

  bool operator==(const Sample&) const = default;
  [[nodiscard]] bool valid() const { return coarseness != kNoSource; }
  // Whether it replaces what is there. A source that brings a void always does.
  [[nodiscard]] bool covers(const Sample& there) const {
    return !valid() || coarseness <= there.coarseness;
  }
};

enum class Mark : std::uint8_t { kUntouched, kTaken, kHidden };

// The source of a step that brings other sources' samples back.
inline constexpr std::uint64_t kRestoration = 0;

struct TileStep {
  std::uint64_t source = kRestoration;
  Window window;  // of the samples that the tile owns, counted from its first
  // Row by row. Both are empty if all was void before, so that it took all that is valid after.
  std::vector<Mark> marks;
  std::vector<Sample> samples;  // what it covered where it is kTaken, and its own where kHidden

  [[nodiscard]] Bytes to_bytes() const;
  static TileStep from_bytes(ByteView bytes);
};

}  // namespace terrace::inline ingestion
