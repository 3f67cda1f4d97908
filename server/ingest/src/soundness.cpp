#include "terrace/ingest/soundness.hpp"

#include <cmath>

#include "globe_gaps.hpp"
#include "laying.hpp"
#include "revising.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/levels.hpp"

namespace terrace::inline ingestion {
namespace {

struct StaleTile {
  TileKey key;  // as seen from the finest level
  std::string what;
};

class LeafCheck {
 public:
  LeafCheck(Snapshot& store, const DatasetInfo& dataset)
      : served_(store, dataset),
        composite_(store, dataset),
        seen_(seen_from(dataset, dataset.finest_level)),
        top_(top_level_of(dataset.extent) - dataset.finest_level) {}

  std::vector<StaleTile> run(const IngestOptions& options) {
    for (const TileKey root : tiles_owning(seen_.extent, top_)) list_leaves(root);
    in_batches(leaves_.size(), options,
               [&](std::size_t i) { leaves_[i].what = compare(leaves_[i].key); });
    std::erase_if(leaves_, [](const StaleTile& leaf) { return leaf.what.empty(); });
    return leaves_;
  }

 private:
  // With those that are missing.
  void list_leaves(TileKey key) {
    if (key.owned().clipped(seen_.extent).empty()) return;
    const bool stored = served_.summary(key).has_value();
    if (!stored && !composite_.has_ground_near(key)) return;
    if (composite_.is_leaf(key) && (stored || !composite_.has_finer_ground(key))) {
      leaves_.push_back({key});
      return;
    }
    for (int quadrant = 0; quadrant < 4; ++quadrant) list_leaves(key.child(quadrant));
  }

  std::string compare(TileKey key) {
    if (composite_.has_finer_ground(key)) return "it lacks the finer tiles of an inset";
    const std::optional<WorkingTile> right =
        composite_.blend(key, CompositeLevel::Leaning::kOverlooked);
    const std::optional<TileBorder> border = read_border(served_, key);
    const MeshTile stored =
        border ? decode_whole(key, served_.require(key, TilePart::kMesh), nullptr) : MeshTile();
    double worst = 0;
    for (int i = 0; i < kTileVertices; ++i) {
      const int x = i % kTileSide;
      const int y = i / kTileSide;
      const bool owned = x < kTileCells && y < kTileCells;
      if (!seen_.extent.contains(key.position(x, y)) || (!owned && (!right || !border))) continue;
      const bool valid = right && right->known(i);
      if (valid != (border && border->provenance[i] != kNoSource))
        return "its voids are not those of its sources";
      // Beside a void, ground that no vertex holds leans on the void's fill.
      const bool held = valid && right->provenance[i] != kInterpolated && seen_.mesh.lossy == 0;
      if (held || (valid && stored.rungs[i] > 0))
        worst = std::max(worst, std::abs(1.0 * right->tile.heights[i] - stored.heights[i]));
    }
    if (worst <= Step::from_metres(kDefaultPrecision).ticks()) return "";
    return "its heights are up to " + decimal(to_metres(worst).value) +
           " m from those that its sources give";
  }

  ServedTiles served_;
  CompositeLevel composite_;
  DatasetInfo seen_;
  int top_;
  std::vector<StaleTile> leaves_;
};

// Without layers the served tiles are the sources.
std::vector<StaleTile> find_stale_tiles(Snapshot& store, const DatasetInfo& dataset,
                                        const IngestOptions& options) {
  return dataset.layered() ? LeafCheck(store, dataset).run(options) : std::vector<StaleTile>();
}

}  // namespace

std::vector<StaleGround> find_stale_ground(Snapshot& store, const DatasetInfo& dataset,
                                           const IngestOptions& options) {
  std::vector<StaleGround> found;
  for (const GlobeGap& gap : find_globe_gaps(store, dataset))
    found.push_back({{}, "it has more than one height at " + gap.where});
  for (StaleTile& tile : find_stale_tiles(store, dataset, options))
    found.push_back({StoredKey::of(tile.key, dataset.finest_level), std::move(tile.what)});
  return found;
}

std::optional<IngestResult> repair(Transaction& transaction, const DatasetInfo& dataset,
                                   const IngestOptions& options) {
  std::vector<SampleSource> closures;
  for (GlobeGap& gap : find_globe_gaps(transaction, dataset))
    closures.push_back(std::move(gap.closure));
  std::vector<CompositeLevel::Change> stale;
  for (const StaleTile& tile : find_stale_tiles(transaction, dataset, options))
    stale.push_back({tile.key.samples(), tile.key.level, tile.key.level});
  if (closures.empty() && stale.empty()) return std::nullopt;
  IngestOptions as_repair = options;
  as_repair.action = Action::kRepair;
  return revise(transaction, dataset, closures, std::move(stale), as_repair);
}

}  // namespace terrace::inline ingestion
