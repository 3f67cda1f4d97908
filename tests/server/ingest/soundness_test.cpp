#include "terrace/ingest/soundness.hpp"

#include <gtest/gtest.h>

#include "terrace/ingest/layer_parts.hpp"
#include "terrace/testing/files.hpp"

namespace terrace {
namespace {

class Soundness : public ::testing::Test {
 protected:
  void lay(const Window& window, double metres, int level = 0) {
    SampleSource source = array_source(window, std::vector(window.area(), metres));
    source.level = level;
    dataset = ingest(*transaction, dataset, source).dataset;
  }

  std::vector<StaleGround> stale() { return find_stale_ground(*transaction, dataset, {}); }

  void expect_repaired() {
    const std::uint64_t before = dataset.revision;
    dataset = repair(*transaction, dataset, {}).value().dataset;
    EXPECT_EQ(dataset.revision, before + 1);
    EXPECT_TRUE(stale().empty());
    EXPECT_FALSE(repair(*transaction, dataset, {}));
  }

  testing::TempFolder folder;
  std::unique_ptr<Store> store = open_store(folder / "store.db");
  std::unique_ptr<Transaction> transaction = store->begin();
  DatasetInfo dataset = new_dataset(
      "made", {.crs = "EPSG:4326", .origin = {-180, 90}, .column = {1, 0}, .row = {0, -1}}, "");
};

TEST_F(Soundness, FindsAndMendsServedTilesThatAnEditDidNotReach) {
  lay({0, 0, 60, 60}, 100);
  lay({40, 40, 80, 80}, 110, -2);
  EXPECT_TRUE(stale().empty());
  std::vector<std::pair<PartKey, Bytes>> served;
  for (const PartKey key : transaction->parts(dataset)) {
    if (!is_layer_part(key.part))
      served.emplace_back(key, transaction->require(dataset, key.tile, key.part).bytes);
  }
  lay({50, 50, 60, 60}, 104, -2);
  for (const auto& [key, bytes] : served) transaction->write(dataset, key.tile, key.part, bytes);
  ASSERT_EQ(stale().size(), 1U);
  EXPECT_EQ(stale()[0].what, "its heights are up to 6 m from those that its sources give");
  expect_repaired();
}

TEST_F(Soundness, FindsAndMendsAGlobeThatEditsLeftOpen) {
  // As a plane, whose edges nothing joins.
  lay({0, 0, 361, 181}, 100);
  lay({0, 50, 3, 60}, 7);
  lay({20, 180, 30, 181}, 9);
  dataset.geometry.geographic = true;
  ASSERT_EQ(stale().size(), 2U);
  EXPECT_EQ(stale()[0].what, "it has more than one height at its first meridian");
  EXPECT_EQ(stale()[1].what, "it has more than one height at a pole");
  expect_repaired();
}

TEST_F(Soundness, LeavesAGlobeAloneWhoseOwnSourceIsOpen) {
  dataset.geometry.geographic = true;
  std::vector<double> ramp(361 * 181);
  for (std::size_t i = 0; i < ramp.size(); ++i) ramp[i] = static_cast<double>(i % 361);
  dataset = ingest(*transaction, dataset, array_source({0, 0, 361, 181}, ramp)).dataset;
  lay({5, 5, 9, 9}, 3);
  EXPECT_EQ(dataset.highest, 360 * kTicksPerMetre);
  EXPECT_TRUE(stale().empty());
}

TEST_F(Soundness, AnInsetKeepsTheRectanglesOfItsSources) {
  lay({0, 0, 60, 60}, 100);
  for (const Window& window :
       {Window{0, 0, 10, 10}, {90, 90, 99, 99}, {10, 0, 20, 10}, {2, 2, 4, 4}})
    lay(window, 101, -1);
  EXPECT_EQ(transaction->require("made").layers.at(1).parts,
            (std::vector<Window>{{90, 90, 99, 99}, {0, 0, 20, 10}}));
}

}  // namespace
}  // namespace terrace
