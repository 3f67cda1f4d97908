#include "terrace/session/held_pyramid.hpp"

#include <cmath>
#include <set>

#include "terrace/base/lru.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/rounding.hpp"
#include "terrace/quadtree/grid_layout.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/session/held_ground.hpp"
#include "tile_heights.hpp"

namespace terrace::inline session {
namespace {

// A tile this far above its leaves is dear to make again, and there are few of them.
constexpr int kKeptLevelsBelow = 2;
constexpr std::size_t kRecentTiles = 64;
constexpr std::size_t kRecentCodedBytes = std::size_t{32} << 20;

}  // namespace

// The best that is held of the whole dataset, on one level.
struct LevelGround {
  std::optional<Terrain> terrain;
  SampleSet missing;
  std::vector<Patchwork::Bound> bounds;
  std::vector<SampleSet> pieces;
  std::vector<bool> finer;  // for each piece, whether it has samples between these

  // Of the surface through the samples of `window`.
  [[nodiscard]] Ticks error_within(const Window& window) const {
    double worst = 0;
    for (const auto& [tile, error, piece] : bounds) {
      // A cell's corners may come from another tile than a sample within it does.
      if (pieces[piece].meets(tile.clipped(window)))
        worst = std::max(worst, (finer[piece] ? 3.0 : 1.0) * error);
    }
    return round_error_up(worst);
  }
};

class HeldPyramid::State {
 public:
  State(AnswerSource& source, const DatasetInfo& dataset, SentTile sent, OfflineOptions options,
        std::function<bool()> cancelled)
      : ground_(source, dataset),
        sent_(std::move(sent)),
        options_(std::move(options)),
        cancelled_(std::move(cancelled)),
        step_(std::min(dataset.precision, Step::from_metres(kDefaultPrecision))) {
    for (const HeldAnswer& answer : ground_.answers()) {
      for (const PlannedStream& stream : answer.plan.streams) {
        if (answer.plan.via == Via::kSketch || stream.target.id.tile.level < dataset.finest_level)
          continue;
        for (TileKey key = stream.target.id.tile.parent();
             key.level <= limits::kMaxLevel && branches_.insert(key).second;)
          key = key.parent();
      }
    }
  }

  std::optional<FedTile> tile(TileKey key) {
    if (!within_reach(key) || key.level < dataset().finest_level) return FedTile{{key}};
    if (std::optional<FedTile> own = better_as_sent(key)) return own;
    if (!least_error(key) && is_under_sent_tile(key) && !derived_.contains(key.parent()))
      return std::nullopt;
    if (const FedTile* recent = coded_.find(key)) return *recent;
    const std::shared_ptr<const TileHeights> heights = heights_of(key);
    FedTile made{{key}};
    if (heights) {
      const int finest = dataset().finest_level;
      made = coded_tile(*heights, key, step_,
                        cells_within(seen_from(key, finest), seen_from(dataset(), finest).extent));
    }
    made.revision = dataset().revision;
    coded_.put(key, made, sizeof made + (made.mesh ? made.mesh->size() : 0));
    return made;
  }

 private:
  [[nodiscard]] const DatasetInfo& dataset() const { return ground_.dataset(); }

  // That any answer for a region promises within the tile.
  [[nodiscard]] std::optional<Ticks> least_error(TileKey key) const {
    std::optional<Ticks> least;
    for (const HeldAnswer& answer : ground_.answers()) {
      if (!answer.viewed() && answer.plan.via != Via::kSketch &&
          answer.plan.meets(key.level, seen_from(key, key.level).owned()))
        least = std::min(least.value_or(limits::kMaxError), answer.plan.error);
    }
    return least;
  }

  [[nodiscard]] std::optional<FedTile> better_as_sent(TileKey key) const {
    std::optional<FedTile> own = sent_ ? sent_(key) : std::nullopt;
    const std::optional<Ticks> rival = least_error(key);
    if (own && rival && (!own->mesh || list_slices(*own->mesh).back().error > *rival)) own.reset();
    return own;
  }

  [[nodiscard]] bool is_under_sent_tile(TileKey key) const { return sent_ && sent_(key.parent()); }

  const LevelGround& ground_on(int level) {
    const auto [at, added] = levels_.try_emplace(level);
    LevelGround& own = at->second;
    if (!added) return own;
    Patchwork patchwork = ground_.piece_together(
        {level, {seen_from(dataset(), level).extent}, {}, options_.revision.has_value()});
    for (std::size_t i = 0; i < patchwork.answers.size(); ++i) {
      own.pieces.push_back(patchwork.terrain.pieces[i].samples);
      own.finer.push_back(patchwork.answers[i]->plan.view.level < level);
    }
    own.missing = std::move(patchwork.missing);
    own.bounds = std::move(patchwork.bounds);
    if (!own.pieces.empty())
      own.terrain = terrain_of(std::move(patchwork.terrain), options_.executor);
    return own;
  }

  // Around an inset the ground is held on a coarser level.
  void fill_from_coarser(int level, const Window& all, std::span<double> metres, Ticks& error) {
    const GridGeometry grid = grid_of_level(dataset().geometry, level);
    for (const Window& gap : ground_on(level).missing.parts_within(all)) {
      for (int coarser = level + 1; coarser <= dataset().coarsest_level; ++coarser) {
        const auto is_there = [&](const HeldAnswer& answer) {
          return answer.plan.view.level == coarser;
        };
        if (std::ranges::none_of(ground_.answers(), is_there)) continue;
        const std::optional<Terrain>& terrain = ground_on(coarser).terrain;
        for (std::int64_t i = 0; terrain && i < gap.area(); ++i) {
          const SamplePos sample{gap.x0 + i % gap.width(), gap.y0 + i / gap.width()};
          double& own = metres[all.offset_of(sample)];
          const auto height = std::isnan(own)
                                  ? terrain->height_at(grid.to_map({static_cast<double>(sample.x),
                                                                    static_cast<double>(sample.y)}))
                                  : std::nullopt;
          if (!height) continue;
          own = height->value.value;
          error = std::max(error, round_error_up(height->error.value * kTicksPerMetre));
        }
      }
    }
  }

  TileHeights leaf(TileKey key) {
    const LevelGround& ground = ground_on(key.level);
    const Window all = seen_from(key, key.level).samples();
    std::vector<double> metres(all.area(), kVoidHeight);
    TileHeights tile{.error = ground.error_within(all)};
    if (ground.terrain) ground.terrain->raster().read(all, metres);
    fill_from_coarser(key.level, all, metres, tile.error);
    Rounding round(step_);
    for (int i = 0; i < kTileVertices; ++i) {
      if (std::isnan(metres[i])) continue;
      tile.heights[i] = round({metres[i]});
      tile.known[i] = 1;
      if (i % kTileSide < kTileCells && i / kTileSide < kTileCells)
        tile.covers[i - i / kTileSide] = Cover::kValid;
    }
    tile.error = round_error_up(1.0 * tile.error + round.loss());
    tile.fill();
    return tile;
  }

  // Null if the tile does not exist.
  std::shared_ptr<const TileHeights> heights_of(TileKey key) {
    if (const auto kept = kept_.find(key); kept != kept_.end()) return kept->second;
    if (const auto* recent = recent_.find(key)) return *recent;
    if (cancelled_ && cancelled_())
      throw Error(Fault::kCancelled, "the feed has ended; start another");
    std::shared_ptr<const TileHeights> made;
    if (const std::optional<FedTile> own = better_as_sent(key)) {
      made = std::make_shared<TileHeights>(heights_of_sent(*own, seen_from(key, key.level), step_));
    } else if (branches_.contains(key)) {
      made = std::make_shared<TileHeights>(
          parent_of({heights_of(key.child(0)), heights_of(key.child(1)), heights_of(key.child(2)),
                     heights_of(key.child(3))}));
      derived_.insert(key);
    } else {
      made = std::make_shared<TileHeights>(leaf(key));
    }
    if (!made->exists()) made = nullptr;
    if (!made || made->levels_below >= kKeptLevelsBelow) return kept_[key] = made;
    recent_.put(key, made);
    return made;
  }

  HeldGround ground_;
  SentTile sent_;
  OfflineOptions options_;
  std::function<bool()> cancelled_;
  Step step_;
  std::set<TileKey> branches_;  // the tiles above any that is held
  std::set<TileKey> derived_;   // those of them that have been made from their children
  std::map<int, LevelGround> levels_;
  std::map<TileKey, std::shared_ptr<const TileHeights>> kept_;
  Lru<TileKey, std::shared_ptr<const TileHeights>> recent_{kRecentTiles};
  Lru<TileKey, FedTile> coded_{kRecentCodedBytes};
};

HeldPyramid::HeldPyramid(AnswerSource& source, const DatasetInfo& dataset, SentTile sent,
                         const OfflineOptions& options, std::function<bool()> cancelled)
    : state_(std::make_unique<State>(source, dataset, std::move(sent), options,
                                     std::move(cancelled))) {}

HeldPyramid::~HeldPyramid() = default;

std::optional<FedTile> HeldPyramid::tile(TileKey key) {
  return state_->tile(key);
}

}  // namespace terrace::inline session
