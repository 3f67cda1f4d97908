#include "answered.hpp"
#include "terrace/testing/mesh_check.hpp"

namespace terrace {
namespace {

// A raster and a dataset that take the same seeded edits.
class Edited {
 public:
  Edited(const Window& extent, const testing::Heights& first)
      : made(extent, first), extent_(extent) {
    for (std::int64_t i = 0; i < extent.area(); ++i)
      metres_.push_back(first({i % extent.width(), i / extent.width()}));
  }

  void edit(std::int64_t seed) {
    const auto draw = [&](int index, std::int64_t most) {
      return static_cast<std::int64_t>(testing::noise_at(3, {seed, index}) *
                                       static_cast<double>(most));
    };
    // Every second edit lies on a corner of tiles.
    const SamplePos middle = seed % 2 == 0 ? SamplePos{256 * (1 + draw(0, 2)), 256}
                                           : SamplePos{draw(0, extent_.x1), draw(1, extent_.y1)};
    const Window window = extent_.clipped({middle.x - draw(2, 40), middle.y - draw(3, 40),
                                           middle.x + 1 + draw(4, 40), middle.y + 1 + draw(5, 40)});
    const double lift = static_cast<double>(draw(6, 1200) - 600) / (seed % 3 == 0 ? 4 : 1);
    made.add(window, [&](SamplePos p) { return testing::whole_hills(p) + lift; });
    for (auto y = window.y0; y < window.y1; ++y) {
      for (auto x = window.x0; x < window.x1; ++x)
        metres_[extent_.offset_of({x, y})] = testing::whole_hills({x, y}) + lift;
    }
  }

  [[nodiscard]] testing::Heights truth() const {
    return [this](SamplePos p) { return metres_[extent_.offset_of(p)]; };
  }

  testing::MadeDataset made;

 private:
  Window extent_;
  std::vector<double> metres_;
};

TEST(Edit, LeavesTheVeryTilesOfAFreshImport) {
  const Window extent{0, 0, 1024, 1024};
  Edited edited(extent, testing::whole_hills);
  for (int seed = 0; seed < 6; ++seed) edited.edit(seed);
  testing::MadeDataset fresh(extent, edited.truth());
  const auto ours = edited.made.store->snapshot();
  const auto theirs = fresh.store->snapshot();
  for (int level = 0; level <= 2; ++level) {
    for (const TileKey key : tiles_owning(extent, level)) {
      for (const TilePart part : {TilePart::kSummary, TilePart::kMesh, TilePart::kMask}) {
        EXPECT_TRUE(ours->require(edited.made.info, StoredKey::of(key, 0), part).bytes ==
                    theirs->require(fresh.info, StoredKey::of(key, 0), part).bytes)
            << to_string(key) << " part " << static_cast<int>(part);
      }
    }
  }
}

TEST(Edit, IntoVoidsKeepsHeightsVoidsAndTheBound) {
  Edited edited({0, 0, 600, 330}, [](SamplePos p) {
    return (p.x >= 250 && p.x < 520 && p.y >= 240) || testing::hills_at(8, {2 * p.x, 2 * p.y}) > 60
               ? NAN
               : testing::whole_hills(p);
  });
  for (int seed = 10; seed < 18; ++seed) {
    edited.edit(seed);
    const double tolerance = seed % 2 == 0 ? 5 : 200;
    const auto [mesh, bound] =
        terrain_for(edited.made, {WholeDataset{}, MaxError{{tolerance}}}).mesh();
    const testing::MeshFacts facts = testing::check_mesh(mesh, edited.truth());
    EXPECT_EQ(facts.cracks, 0) << seed;
    EXPECT_LE(facts.error, bound.value + 1e-9) << seed;
    EXPECT_LE(bound.value, tolerance) << seed;
  }
  for (const Via via : {Via::kMesh, Via::kGrid}) {
    EXPECT_EQ(
        raster_error(terrain_for(edited.made, {WholeDataset{}, MaxError{}, via}), edited.truth()),
        0);
  }
}

TEST(Edit, RebuildsOnlyTheTilesThatItAffects) {
  testing::MadeDataset made({0, 0, 1024, 512}, testing::whole_hills);
  EXPECT_EQ(made.add({100, 100, 132, 132}, [](SamplePos p) { return testing::whole_hills(p) + 1; })
                .tiles_changed,
            3);
  EXPECT_EQ(made.add({600, 300, 700, 400}, testing::whole_hills).tiles_changed, 0);
}

TEST(Edit, ANeighbourAddedOnAnySideJoinsTheSurface) {
  testing::MadeDataset made({0, 0, 200, 257}, testing::whole_hills);
  made.add({-310, 0, 1, 257}, testing::whole_hills);
  made.add({-310, -40, 200, 0}, testing::whole_hills);
  for (const double tolerance : {2.0, 100.0}) {
    const testing::MeshFacts facts =
        testing::check_mesh(terrain_for(made, {WholeDataset{}, MaxError{{tolerance}}}).mesh().mesh,
                            testing::whole_hills);
    EXPECT_EQ(facts.cracks, 0);
    EXPECT_EQ(facts.half_cells, 2 * 509 * 296);
    EXPECT_LE(facts.error, tolerance + 1e-9);
  }
}

}  // namespace
}  // namespace terrace
