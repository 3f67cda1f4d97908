#pragma once

// A real pyramid in a store, and a feed from it whose slices arrive in a seeded order.

#include <cmath>
#include <functional>
#include <map>
#include <random>

#include "terrace/ingest/ingest.hpp"
#include "terrace/quadtree/grid_layout.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/quadtree/tile_summary.hpp"
#include "terrace/scene/scene.hpp"
#include "terrace/testing/files.hpp"
#include "terrace/testing/synthetic_terrain.hpp"

namespace terrace::testing {

// Metres, or NaN for a void.
using HeightRule = std::function<double(SamplePos)>;

inline const GridGeometry kUtmGrid{"EPSG:32632", false, 1, {500'000, 5'000'000}, {30, 0}, {0, -30}};

inline GridGeometry degree_grid(MapPoint origin, double step) {
  return {"EPSG:4326", true, 1, origin, {step, 0}, {0, -step}};
}

inline HeightRule hills(std::uint64_t seed, double factor = 1) {
  return [=](SamplePos p) { return std::round(factor * hills_at(seed, p)); };
}

class TestPyramid {
 public:
  // With `sunk` above 0 the scene is told that every level is that much lower, as an inset's are.
  TestPyramid(const GridGeometry& geometry, const Window& extent, const HeightRule& rule,
              int sunk = 0)
      : stored_(new_dataset("test", geometry, "")), sunk_(sunk), heights_(extent.area()) {
    stored_.extent = extent;
    write(extent, rule, true);
  }

  void edit(const Window& window, const HeightRule& rule) { write(window, rule, false); }

  [[nodiscard]] DatasetInfo dataset() const {
    DatasetInfo told = stored_;
    const double scale = 1 << sunk_;
    told.geometry.column = {told.geometry.column.x * scale, 0};
    told.geometry.row = {0, told.geometry.row.y * scale};
    told.extent.x1 = ((told.extent.x1 - 1) >> sunk_) + 1;
    told.extent.y1 = ((told.extent.y1 - 1) >> sunk_) + 1;
    return told;
  }
  [[nodiscard]] const Window& samples() const { return stored_.extent; }
  // From one of those to the next.
  [[nodiscard]] std::int64_t fine_spacing() const { return kFineSample >> sunk_; }
  [[nodiscard]] double height(SamplePos p) const {
    return samples().contains(p) ? heights_[samples().offset_of(p)] : NAN;
  }

  [[nodiscard]] FedTile tile(TileKey key) const {
    const auto snapshot = store_->snapshot();
    const auto read = [&](TileKey told, TilePart part) {
      return snapshot->read(stored_, {told.level + sunk_, told.x, told.y}, part);
    };
    const auto stored = read(key, TilePart::kSummary);
    if (!stored) return {{key}};
    const TileSummary summary = TileSummary::from_bytes(stored->bytes);
    const StoredPart mesh = *read(key, TilePart::kMesh);
    FedTile tile{{key, true, summary.floor, 0, summary.lowest, summary.highest},
                 std::make_shared<Bytes>(mesh.bytes),
                 nullptr,
                 mesh.revision};
    for (int quadrant = 0; quadrant < 4 && key.level + sunk_ > 0; ++quadrant) {
      if (read(key.child(quadrant), TilePart::kSummary)) tile.facts.children |= 1 << quadrant;
    }
    const Window owned = TileKey{key.level + sunk_, key.x, key.y}.owned();
    if (summary.valid_samples != owned.clipped(samples()).area()) {
      // As the server does, since cells outside the extent cost least as valid ones.
      CellCovers cells = VoidMask::decode(read(key, TilePart::kMask)->bytes).covers();
      const Window inside = cells_within({key.level + sunk_, key.x, key.y}, samples());
      for (int i = 0; i < std::ssize(cells); ++i) {
        if (!inside.contains(SamplePos{i % kTileCells, i / kTileCells})) cells[i] = Cover::kValid;
      }
      tile.mask = std::make_shared<Bytes>(VoidMask(std::move(cells)).encode());
    }
    return tile;
  }

 private:
  void write(const Window& window, const HeightRule& rule, bool first) {
    for (auto y = window.y0; y < window.y1; ++y) {
      for (auto x = window.x0; x < window.x1; ++x)
        heights_[samples().offset_of({x, y})] = rule({x, y});
    }
    const auto read = [&](const Window& part, std::span<double> metres, std::span<std::uint8_t>) {
      for (auto y = part.y0; y < part.y1; ++y) {
        for (auto x = part.x0; x < part.x1; ++x) {
          metres[part.offset_of({x, y})] = window.contains(SamplePos{x, y}) ? height({x, y}) : NAN;
        }
      }
    };
    DatasetInfo before = stored_;
    if (first) before.extent = {};
    const auto transaction = store_->begin();
    stored_ = ingest(*transaction, before, {{window}, read}).dataset;
    transaction->commit();
  }

  TempFolder folder_;
  std::unique_ptr<Store> store_ = open_store(folder_ / "store");
  DatasetInfo stored_;
  int sunk_;
  std::vector<double> heights_;
};

class ShuffledFeed {
 public:
  ShuffledFeed(const TestPyramid& pyramid, std::uint64_t seed) : pyramid_(pyramid), random_(seed) {}

  void want(std::vector<TileWish> wishes) {
    wishes_ = std::move(wishes);
    std::erase_if(given_, [&](const auto& given) {
      return std::ranges::find(wishes_, given.first, &TileWish::key) == wishes_.end();
    });
  }
  [[nodiscard]] const std::vector<TileWish>& wishes() const { return wishes_; }

  // About half of the tiles that lack slices get some, mostly cut inside one. After an edit each
  // tile is replaced in its own time, so the scene has to join tiles of two revisions.
  FeedNews poll() {
    FeedNews news{.dataset = pyramid_.dataset(), .settled = true};
    if (std::exchange(revision_, news.dataset->revision) != news.dataset->revision) given_.clear();
    for (const auto [key, rung] : wishes_) {
      auto found = given_.find(key);
      if (found == given_.end()) found = given_.emplace(key, Given{pyramid_.tile(key)}).first;
      auto& [whole, length] = found->second;
      const auto slices = whole.mesh ? list_slices(*whole.mesh) : std::vector<Slice>{{.end = 1}};
      const std::size_t target = whole.mesh ? last_slice_at(slices, rung).end : 1;
      if (length >= target) continue;
      news.settled = false;
      if (random_() % 2 == 0) continue;
      length =
          std::clamp<std::size_t>(length + 1 + random_() % (2 * target), slices[0].end, target);
      FedTile& tile = news.tiles.emplace_back(whole);
      if (!whole.mesh) continue;
      const ByteView prefix = ByteView(*whole.mesh).first(length);
      tile.mesh = std::make_shared<Bytes>(prefix.begin(), prefix.end());
    }
    return news;
  }

 private:
  struct Given {
    FedTile whole;
    std::size_t length = 0;
  };

  const TestPyramid& pyramid_;
  std::mt19937_64 random_;
  std::vector<TileWish> wishes_;
  std::map<TileKey, Given> given_;
  std::uint64_t revision_ = 0;
};

}  // namespace terrace::testing
