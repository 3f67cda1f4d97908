#include "terrace/query/warming.hpp"

#include "terrace/core/parallel_for.hpp"
#include "terrace/proto/stream_kinds.hpp"
#include "terrace/query/answer.hpp"
#include "terrace/store/source_layers.hpp"

namespace terrace::inline query {
namespace {

// A tile's streams are the same in any region that holds all of it, so a block at a time will do.
void warm_rasters(TileSource& source, const SourceLayer& layer, Metres error, int threads,
                  const std::function<void()>& check) {
  constexpr int kBlockLevels = 3;
  const Window& extent = source.dataset().extent;
  for (const Window& part : parts_of(layer)) {
    for (const TileKey block : tiles_owning(part, kBlockLevels)) {
      check();
      const Window window =
          samples_around(block.owned().clipped(part), layer.level, 0).clipped(extent);
      const SampleBox box{window.x0 - extent.x0, window.y0 - extent.y0, window.width(),
                          window.height()};
      answer_query(source,
                   {.dataset = source.dataset().name,
                    .request = {box, MaxError{error}, Via::kGrid, layer.level},
                    .reads = kinds_to_list()},
                   {threads});
    }
  }
}

}  // namespace

std::size_t warm(TileSource source, std::span<const PartKey> parts, const Warming& warming) {
  const DatasetInfo& dataset = source.stored_dataset();
  std::vector<StoredKey> tiles;
  for (const auto& [tile, part] : parts) {
    if (part == TilePart::kSummary) tiles.push_back(tile);
  }
  source.keep_heights_on_disk();
  const std::size_t batch = 16 * warming.threads;
  const auto stages = static_cast<double>(1 + warming.errors.size());
  for (std::size_t first = 0; first < tiles.size(); first += batch) {
    warming.progress(static_cast<double>(first) / static_cast<double>(tiles.size()) / stages);
    parallel_for(std::min(batch, tiles.size() - first), warming.threads, [&](std::size_t i) {
      const StoredKey tile = tiles[first + i];
      TileSource seen = source.seen_from(dataset.finest_level);
      if (seen.summary(tile.seen_from(dataset.finest_level)))
        seen.heights(tile.seen_from(dataset.finest_level));
    });
  }
  double done = 0;
  for (const Metres error : warming.errors) {
    ++done;
    for (const SourceLayer& layer : explicit_layers(dataset))
      warm_rasters(source, layer, error, warming.threads, [&] { warming.progress(done / stages); });
  }
  return tiles.size();
}

}  // namespace terrace::inline query
