#pragma once

// A dataset that circles the Earth holds some places more than once: its last columns may repeat
// its first, and all of a pole's row is one point. A write must reach every copy.

#include "terrace/ingest/ingest.hpp"

namespace terrace::inline ingestion {

// In samples of one level.
struct Globe {
  std::int64_t first = 0;  // the column from which a turn is counted
  std::int64_t turn = 0;
  std::vector<std::int64_t> pole_rows;

  // The same rows, over the columns that are no repeats.
  [[nodiscard]] Window one_turn(const Window& rows) const {
    return {first, rows.y0, first + turn, rows.y1};
  }
  // The same places, within one turn.
  [[nodiscard]] std::vector<Window> folded(std::span<const Window> windows) const;
};

// Empty unless the dataset circles the Earth or is on the global grid, and a turn is a whole number
// of that level's columns.
std::optional<Globe> globe_on(const DatasetInfo& dataset, int level);

// The source within one turn, and again in the repeated columns before `end`. Where it gives a
// place twice, the first turn counts.
SampleSource wrapped(SampleSource source, const Globe& globe, std::int64_t end);

// If the source has heights on a pole's row, their mean goes to all of that row within `ground`
// and within the source.
SampleSource with_level_poles(SampleSource source, const Globe& globe,
                              std::span<const Window> ground);

}  // namespace terrace::inline ingestion
