#pragma once

#include <functional>

#include "ledger.hpp"
#include "tile_step.hpp"

namespace terrace::inline ingestion {

inline constexpr Window kOwnedSamples{0, 0, kTileCells, kTileCells};
// Of kOwnedSamples, row by row.
using TileSamples = std::vector<Sample>;

// What one source has in one tile.
struct Portion {
  std::uint64_t source = kRestoration;
  Window window;
  std::vector<std::optional<Sample>> samples;  // row by row

  // Calls visit(index in the tile, sample) for each that it has.
  template <class Self, class Visit>
  static void for_each(Self& portion, Visit visit) {
    auto sample = portion.samples.begin();
    for (auto y = portion.window.y0; y < portion.window.y1; ++y) {
      for (auto x = portion.window.x0; x < portion.window.x1; ++x, ++sample) {
        if (*sample) visit(static_cast<std::size_t>(kOwnedSamples.offset_of({x, y})), *sample);
      }
    }
  }
};

// The samples where `after` differs from `before`, in the least window. It is empty if none does.
Portion difference(const TileSamples& before, const TileSamples& after);

// Lays a portion over a tile, and returns the step that records it. A restoration covers anything.
TileStep lay_portion(const Portion& portion, TileSamples& tile);

// A tile of one level's sources, taken apart. Its key has that level.
class TileHistory {
 public:
  TileHistory(Snapshot& store, const DatasetInfo& dataset, const Ledger& ledger, StoredKey key);

  [[nodiscard]] const TileSamples& present() const { return present_; }
  // In the order in which they were laid.
  [[nodiscard]] std::vector<Portion>& portions() { return portions_; }
  // The tile if only `sources` had been laid. `givers`, if any, gets the source of each sample.
  [[nodiscard]] TileSamples with_only(const SourceSet& sources,
                                      std::vector<std::uint64_t>* givers = nullptr) const;

 private:
  TileSamples present_;
  std::vector<Portion> portions_;
};

void append_step(Transaction& store, const DatasetInfo& dataset, StoredKey key,
                 const TileStep& step);

}  // namespace terrace::inline ingestion
