#include "panel_choice.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "tolerance_law.hpp"

namespace terrace::inline scene {
namespace {

// A square coarsens or merges only once it would at this share of its tolerance.
constexpr double kStickiness = 0.8;
// Border exchange can double a panel's error.
constexpr double kSeamShare = 0.5;
constexpr double kBendShare = 0.25;
constexpr double kLeastBendMetres = 0.01;
constexpr std::int64_t kMostGrainsAcross = 32;
// A panel has one rung, so a large one wastes triangles at its far end.
constexpr double kLargestPanelPixels = 700;
constexpr int kMostLevelsBelowSource = 2;
// The bounding box of a larger one would never be wholly past the horizon.
constexpr double kLargestGlobePanelMetres = 3e6;
// Cells on screen: the largest that may blur the edge of a void, and that may blur shading.
constexpr double kVoidCellPixels = 1.5;
constexpr double kShadingCellPixels = 3;

Rung rung_for(double metres) {
  return rung_within(
      static_cast<Ticks>(std::min(metres * kTicksPerMetre, 1.0 * limits::kMaxError)));
}

// A mask says nothing of cells outside the extent.
bool all_void(const HeldTile& tile, const FineBox& square, const FineBox& clip) {
  if (!tile.covers) return false;
  const FinePoint origin = square_of(tile.key()).first;
  const std::int64_t cell = fine_side(tile.key().level) / kTileCells;
  const std::int64_t x0 = (std::max(square.first.x, clip.first.x) - origin.x) / cell;
  const std::int64_t y0 = (std::max(square.first.y, clip.first.y) - origin.y) / cell;
  const std::int64_t x1 = (std::min(square.last.x - 1, clip.last.x) - origin.x) / cell;
  const std::int64_t y1 = (std::min(square.last.y - 1, clip.last.y) - origin.y) / cell;
  for (std::int64_t y = y0; y <= y1; ++y) {
    const auto cells = std::span(*tile.covers).subspan(y * kTileCells + x0, x1 - x0 + 1);
    if (std::ranges::count(cells, Cover::kVoid) != std::ssize(cells)) return false;
  }
  return true;
}

class PanelChooser {
 public:
  PanelChooser(const LodContext& lod, HeldTiles& tiles, MapHistory& history)
      : lod_(lod),
        law_(lod),
        tiles_(tiles),
        before_(std::exchange(history, {})),
        history_(history) {}

  MapChoice choose() && {
    bool complete = true;
    for (const TileKey key : lod_.constants.roots) {
      wish(key, kHighestRung);
      HeldTile* root = tiles_.use(key);
      complete &= root != nullptr;
      if (root != nullptr && root->fed.facts.exists) visit(key, *root, root->fed.facts);
    }
    if (!complete) choice_.panels.clear();
    return std::move(choice_);
  }

 private:
  struct Need {
    Rung shape = 0;    // for the pixel error
    Rung shading = 0;  // for the look of it
    double sample_pixels = 0;
    double foreshortening = 1;
  };

  void wish(TileKey key, Rung rung) {
    Rung& wished = choice_.wishes.try_emplace(key, rung).first->second;
    wished = std::min(wished, rung);
  }

  static bool suffices(const HeldTile& tile, const Need& need) {
    const TileFacts& facts = tile.fed.facts;
    const double cell_pixels = std::ldexp(need.sample_pixels, facts.key.level);
    return facts.children == 0 ||
           (facts.floor <= need.shape &&
            (facts.floor <= need.shading ||
             cell_pixels * need.foreshortening <= kShadingCellPixels) &&
            (!tile.covers || !tile.rough_voids || cell_pixels <= kVoidCellPixels));
  }

  // Takes the coarsest tile that suffices, or the nearest to it that has arrived. Returns whether
  // that is the square's own tile and its children are needed.
  bool find_source(PanelChoice& panel, const Need& need) {
    const Rung finest = std::min(need.shape, need.shading);
    while (!suffices(*panel.source, need)) {
      const TileFacts& facts = panel.source->fed.facts;
      if (facts.key == panel.key) return true;
      const TileKey key = key_at(square_of(panel.key).first, facts.key.level - 1);
      if ((facts.children >> ((key.y & 1) * 2 + (key.x & 1)) & 1) == 0) {
        panel.blank = all_void(*panel.source, square_of(panel.key), lod_.constants.clip);
        panel.rung = finest;
        return false;
      }
      // Below its floor a stand-in's bytes are wasted. The child's is unknown yet, but no higher.
      panel.rung = std::clamp(facts.floor, finest, kHighestRung);
      wish(facts.key, panel.rung);
      wish(key, key.level == lod_.dataset.finest_level ? finest : panel.rung);
      HeldTile* child = tiles_.use(key);
      if (child == nullptr || !child->fed.facts.exists) return false;
      child->ready |= lod_.all_arrived || child->slices.back().error <= kLadder[panel.rung];
      if (!child->ready) return false;
      panel.source = child;
    }
    panel.rung = finest;
    return false;
  }

  [[nodiscard]] bool straddles_meridian(const FineBox& square) const {
    const auto& meridian = lod_.constants.meridian;
    const auto crosses = [&](std::int64_t x) { return square.first.x < x && x < square.last.x; };
    return meridian && (crosses(meridian->west) || crosses(meridian->east));
  }

  void choose_grain(PanelChoice& panel, const TileFacts& facts, double slack) const {
    if (!lod_.world.curved()) return;
    const double relief =
        to_metres(facts.highest - facts.lowest).value * lod_.constants.exaggeration;
    const double allowed = std::max(panel.tolerance * slack * kBendShare, kLeastBendMetres);
    for (panel.grain = fine_side(panel.key.level);; panel.grain /= 2) {
      panel.bend = lod_.world.bend(to_samples(panel.grain), relief);
      if (panel.bend <= allowed || panel.grain == 1) return;
    }
  }

  // `facts` are those of the smallest tile over the square that has arrived.
  void visit(TileKey key, HeldTile& root, TileFacts facts) {
    const FineBox square = square_of(key);
    PanelChoice panel{.key = key, .source = &root};
    if (!lod_.constants.clip.overlaps(square)) {
      panel.blank = true;
      choice_.panels.push_back(panel);
      return;
    }
    if (const HeldTile* own = tiles_.use(key); own != nullptr && own->fed.facts.exists) {
      facts = own->fed.facts;
    }
    const Sighting sight = law_.sight_of(square, facts);
    panel.seen = sight.seen;
    panel.tolerance = sight.tolerance;
    panel.metres_per_pixel = sight.likely_metres_per_pixel;

    const auto remembered = before_.find(key);
    const SquareHistory before = remembered == before_.end() ? SquareHistory{} : remembered->second;
    SquareHistory& now = history_[key];
    const double slack = before.split ? kStickiness : 1;
    choose_grain(panel, facts, slack);
    const double allowed =
        std::max(0.0, panel.tolerance - panel.bend) * kSeamShare / lod_.constants.exaggeration;
    now.rung = std::clamp(before.rung, rung_for(allowed * kStickiness), rung_for(allowed));
    now.tightening = now.rung == before.rung ? before.tightening : 0;
    const Need need{
        static_cast<Rung>(std::max(0, now.rung - now.tightening)), rung_for(sight.shading * slack),
        lod_.world.sample_metres() / (sight.likely_metres_per_pixel * slack), sight.foreshortening};
    const bool needs_children = find_source(panel, need);

    const auto& meridian = lod_.constants.meridian;
    if (now.tightening > 0 && meridian && !meridian->east_has_data &&
        square.last.x == meridian->east) {
      // Only the last column can take up the difference from the first.
      panel.grain = std::min(panel.grain, kFineSample);
    }
    const std::int64_t side = fine_side(key.level);
    const bool too_large = sight.seen &&
                           to_samples(side) * need.sample_pixels > kLargestPanelPixels &&
                           panel.source->key().level - key.level < kMostLevelsBelowSource;
    const bool too_round = sight.seen && lod_.world.globe() &&
                           to_samples(side) * lod_.world.sample_metres() > kLargestGlobePanelMetres;
    now.split =
        straddles_meridian(square) || (!panel.blank && (needs_children || too_large || too_round ||
                                                        side / panel.grain > kMostGrainsAcross));
    if (now.split) {
      for (int quadrant = 0; quadrant < 4; ++quadrant) visit(key.child(quadrant), root, facts);
      return;
    }
    if (panel.blank) panel = {.key = key, .source = panel.source, .blank = true};
    wish(panel.source->key(), panel.rung);
    choice_.panels.push_back(panel);
  }

  const LodContext& lod_;
  ToleranceLaw law_;
  HeldTiles& tiles_;
  MapHistory before_;
  MapHistory& history_;
  MapChoice choice_;
};

}  // namespace

MapChoice choose_panels(const LodContext& lod, HeldTiles& tiles, MapHistory& history) {
  return PanelChooser(lod, tiles, history).choose();
}

}  // namespace terrace::inline scene
