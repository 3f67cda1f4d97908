#include "tile_history.hpp"

#include <ranges>

#include "tile_border.hpp"

namespace terrace::inline ingestion {
namespace {

TileSamples stored_samples(Snapshot& store, const DatasetInfo& dataset, StoredKey stored) {
  TileSamples samples(kOwnedSamples.area());
  const auto layer = std::ranges::find(dataset.layers, stored.level, &SourceLayer::level);
  if (layer == dataset.layers.end() && stored.level != 0) return samples;
  // Without layers, the first layer's tiles are all the served ones.
  LayerTiles tiles(store, dataset, layer - dataset.layers.begin());
  const TileKey key = stored.seen_from(stored.level);
  const std::optional<TileBorder> border = read_border(tiles, key);
  if (!border) return samples;
  const MeshTile tile = decode_whole(key, tiles.require(key, TilePart::kMesh), nullptr);
  for (int y = 0; y < kTileCells; ++y) {
    for (int x = 0; x < kTileCells; ++x) {
      const Sample sample{tile.heights[vertex_index(x, y)], border->provenance[vertex_index(x, y)]};
      if (sample.valid()) samples[y * kTileCells + x] = sample;
    }
  }
  return samples;
}

// Makes the tile as it was before the step, and returns what the step brought.
Portion undo(const TileStep& step, TileSamples& tile) {
  Portion portion{step.source, step.window};
  portion.samples.resize(step.window.area());
  std::size_t i = 0;
  for (auto y = step.window.y0; y < step.window.y1; ++y) {
    for (auto x = step.window.x0; x < step.window.x1; ++x, ++i) {
      Sample& there = tile[kOwnedSamples.offset_of({x, y})];
      if (step.marks.empty()) {
        if (there.valid()) portion.samples[i] = std::exchange(there, {});
      } else if (step.marks[i] == Mark::kTaken) {
        portion.samples[i] = std::exchange(there, step.samples[i]);
      } else if (step.marks[i] == Mark::kHidden) {
        portion.samples[i] = step.samples[i];
      }
    }
  }
  return portion;
}

}  // namespace

Portion difference(const TileSamples& before, const TileSamples& after) {
  Portion portion;
  for (int i = 0; i < std::ssize(after); ++i) {
    if (before[i] == after[i]) continue;
    const SamplePos at{i % kTileCells, i / kTileCells};
    portion.window = portion.window.joined({at.x, at.y, at.x + 1, at.y + 1});
  }
  for (auto y = portion.window.y0; y < portion.window.y1; ++y) {
    for (auto x = portion.window.x0; x < portion.window.x1; ++x) {
      const auto i = kOwnedSamples.offset_of({x, y});
      portion.samples.push_back(before[i] == after[i] ? std::nullopt : std::optional(after[i]));
    }
  }
  return portion;
}

TileStep lay_portion(const Portion& portion, TileSamples& tile) {
  TileStep step{portion.source, portion.window, std::vector<Mark>(portion.samples.size()),
                std::vector<Sample>(portion.samples.size())};
  Portion::for_each(portion, [&](std::size_t index, const std::optional<Sample>& sample) {
    const auto i = &sample - portion.samples.data();
    const bool taken = portion.source == kRestoration || sample->covers(tile[index]);
    step.marks[i] = taken ? Mark::kTaken : Mark::kHidden;
    step.samples[i] = taken ? std::exchange(tile[index], *sample) : *sample;
  });
  return step;
}

TileHistory::TileHistory(Snapshot& store, const DatasetInfo& dataset, const Ledger& ledger,
                         StoredKey key)
    : present_(stored_samples(store, dataset, key)) {
  TileSamples tile = present_;
  const std::vector<HistoryRow> rows = store.history(dataset, {ShelfKind::kSteps, key}, {});
  for (const HistoryRow& row : std::views::reverse(rows)) {
    Portion portion = undo(TileStep::from_bytes(row.bytes), tile);
    if (portion.source != kRestoration) portions_.push_back(std::move(portion));
  }
  // What no step brought was there before the store kept history.
  if (Portion first = difference(TileSamples(tile.size()), tile); !first.window.empty()) {
    first.source = ledger.first_source_on(key.level);
    portions_.push_back(std::move(first));
  }
  std::ranges::reverse(portions_);
}

TileSamples TileHistory::with_only(const SourceSet& sources,
                                   std::vector<std::uint64_t>* givers) const {
  TileSamples tile(present_.size());
  if (givers != nullptr) givers->assign(tile.size(), kRestoration);
  for (const Portion& portion : portions_) {
    if (!sources.contains(portion.source)) continue;
    Portion::for_each(portion, [&](std::size_t index, const std::optional<Sample>& sample) {
      if (!sample->covers(tile[index])) return;
      tile[index] = *sample;
      if (givers != nullptr) (*givers)[index] = sample->valid() ? portion.source : kRestoration;
    });
  }
  return tile;
}

void append_step(Transaction& store, const DatasetInfo& dataset, StoredKey key,
                 const TileStep& step) {
  const Shelf shelf{ShelfKind::kSteps, key};
  store.put_history(dataset, shelf, {store.last_in_history(dataset, shelf) + 1, step.to_bytes()});
}

}  // namespace terrace::inline ingestion
