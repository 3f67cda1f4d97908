#pragma once

#include "joined_tile.hpp"
#include "terrace/quadtree/triangulation.hpp"
#include "terrace/terrain/pieced_terrain.hpp"

namespace terrace {

// Tiles that do not overlap, on any levels.
template <class Tile>
class TileIndex {
 public:
  void add(TileKey key, std::shared_ptr<const Tile> tile) {
    if (std::ranges::count(levels_, key.level) == 0) levels_.push_back(key.level);
    tiles_.emplace(key, std::move(tile));
  }

  [[nodiscard]] std::shared_ptr<const Tile> find(TileKey key) const {
    const auto found = tiles_.find(key);
    return found == tiles_.end() ? nullptr : found->second;
  }

  [[nodiscard]] const Tile* owner_of(SamplePos sample) const {
    for (const int level : levels_) {
      const auto found =
          tiles_.find({level, static_cast<std::int32_t>(sample.x >> (kTileShift + level)),
                       static_cast<std::int32_t>(sample.y >> (kTileShift + level))});
      if (found != tiles_.end()) return found->second.get();
    }
    return nullptr;
  }

  [[nodiscard]] const auto& all() const { return tiles_; }

 private:
  std::vector<int> levels_;
  std::map<TileKey, std::shared_ptr<const Tile>> tiles_;
};

struct SampleHeight {
  double ticks = 0;
  Ticks error = 0;
};

// The finest triangle at a place.
struct GroundFacet {
  Facet facet;
  Ticks error = 0;
};

// The samples that one answer gives to a pieced terrain.
struct Share {
  SampleSet samples;
  int halvings = 0;  // from the answer's grid to the terrain's

  [[nodiscard]] SamplePos in_answer(SamplePos sample) const {
    return {sample.x * (std::int64_t{1} << halvings), sample.y * (std::int64_t{1} << halvings)};
  }
};

Executor or_in_turn(const Executor& executor);

// The heights of one answer. Threads may share one.
class Surface {
 public:
  Surface(Delivery delivery, const Surface* earlier, const Executor& executor);

  [[nodiscard]] const Delivery& delivery() const { return delivery_; }
  [[nodiscard]] std::optional<SampleHeight> at(SamplePos sample) const;
  // With one search in place of three. Empty unless the point's cell
  // lies in one tile that has no mask, inside a plain rectangle.
  [[nodiscard]] std::optional<GroundFacet> plain_facet_at(GridPoint point, SamplePos cell) const;
  [[nodiscard]] bool has_ground(const Share& share) const;
  [[nodiscard]] AnswerGround ground() const;
  // Each tile, and the samples that it gives of one side of the region.
  [[nodiscard]] std::vector<std::pair<const JoinedTile*, Window>> tile_parts() const;
  [[nodiscard]] const JoinedTile* tile_at(SamplePos sample) const {
    return tiles_.owner_of(sample);
  }
  [[nodiscard]] bool has_mask_within(const Window& window) const;
  // Whether both are sure to give the same heights in the window. It decodes nothing.
  [[nodiscard]] bool same_as(const Surface& other, const Window& window) const;
  void decode_all() const;

  // A raster needs each tile once, so keeping them would only cost memory.
  enum class Decoded : std::uint8_t { kDrop, kKeep };
  // Sets the samples of `part` that the answer covers, in an array of `window`. With a share, those
  // count samples of its terrain.
  void paint(const Window& part, const Share* share, const Window& window, std::span<double> metres,
             Decoded decoded) const;
  [[nodiscard]] Triangulation triangulate(const Region& region) const;

 private:
  struct Mask {
    TileKey key;
    UsablePart part;
    Lazy<CellCovers> kept;

    [[nodiscard]] CellCovers decode() const { return VoidMask::decode(part.view()).covers(); }
    [[nodiscard]] const CellCovers& covers() const {
      return kept.get([this] { return decode(); });
    }
    [[nodiscard]] bool valid(const CellCovers& covers, SamplePos sample) const;
  };

  // The rectangle of `side` whose samples the answer's tiles own. A mesh's last row and column
  // can come from the border of the tiles before them.
  [[nodiscard]] Window owned_part(const Window& side) const;

  [[nodiscard]] VoidMap voids() const;

  Delivery delivery_;
  Executor executor_;
  TileIndex<JoinedTile> tiles_;
  TileIndex<Mask> masks_;
};

}  // namespace terrace
