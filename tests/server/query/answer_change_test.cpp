#include "terrace/query/answer_change.hpp"

#include "answered.hpp"

namespace terrace {
namespace {

class News : public ::testing::Test {
 protected:
  bool is_news_to(const Answer& held, const Answer& fresh) {
    const auto snapshot = made.store->snapshot();
    TileSource source(*snapshot, made.cache, made.info);
    return answer_changed(source, held, fresh);
  }

  void lift(const Window& window, double metres) {
    made.add(window, [&](SamplePos p) { return testing::whole_hills(p) + metres; });
  }

  testing::MadeDataset made{{0, 0, 400, 100}, testing::whole_hills};
};

// Samples whose height or bound differs.
int differences(const Terrain& held, const Terrain& fresh) {
  int count = 0;
  const Window& window = held.region().window;
  for (auto y = window.y0; y < window.y1; ++y) {
    for (auto x = window.x0; x < window.x1; ++x) {
      const MapPoint place{10.0 * static_cast<double>(x), -10.0 * static_cast<double>(y)};
      const Height a = held.height_at(place).value();
      const Height b = fresh.height_at(place).value();
      if (a.value.value != b.value.value || a.error.value != b.error.value) ++count;
    }
  }
  return count;
}

TEST_F(News, OtherBytesForTheSameMeshAreNone) {
  const Query query{.request = {SampleBox{0, 0, 60, 60}, MaxError{{5}}}};
  const Answer held = answer_of(made, query);
  made.add({340, 50, 343, 53}, [](SamplePos) { return testing::whole_hills({340, 50}) + 8; });
  const Answer fresh = answer_of(made, query);
  ASSERT_FALSE(held.plan.same_terrain(fresh.plan));
  EXPECT_FALSE(is_news_to(held, fresh));
  EXPECT_TRUE(is_news_to({held.plan}, fresh));
}

TEST_F(News, AnEditOfARegionWithoutTrianglesIsHeard) {
  const Query query{.request = {SampleBox{10, 20, 60, 1}, MaxError{}}};
  const Answer held = answer_of(made, query);
  lift({30, 20, 31, 21}, 3);
  EXPECT_TRUE(is_news_to(held, answer_of(made, query)));
}

TEST_F(News, ASubscriberLeftInSilenceHasWhatAFreshFetchGives) {
  std::vector<std::pair<Query, Answer>> subscribers;
  for (const double tolerance : {0.0, 1.0, 5.0, 20.0}) {
    for (const SampleBox box : {SampleBox{0, 0, 60, 60}, SampleBox{230, 40, 50, 30},
                                SampleBox{200, 10, 57, 20}, SampleBox{333, 71, 9, 2}}) {
      const Query query{.request = {box, MaxError{{tolerance}}}};
      subscribers.emplace_back(query, answer_of(made, query));
    }
  }
  int spared = 0;
  int spared_across_levels = 0;
  for (int seed = 0; seed < 24; ++seed) {
    const auto x = static_cast<std::int64_t>(392 * testing::noise_at(5, {seed, 0}));
    const auto y = static_cast<std::int64_t>(92 * testing::noise_at(5, {seed, 1}));
    lift({x, y, x + 8, y + 8}, 1 << seed % 6);
    for (auto& [query, held] : subscribers) {
      const Answer fresh = answer_of(made, query);
      if (is_news_to(held, fresh)) {
        held = fresh;
      } else if (!held.plan.same_terrain(fresh.plan)) {
        ++spared;
        if (held.plan.targets()[0].id.tile != fresh.plan.targets()[0].id.tile)
          ++spared_across_levels;
        const Terrain ours = terrain_of({held.plan, held.bytes});
        const Terrain theirs = terrain_of({fresh.plan, fresh.bytes});
        EXPECT_TRUE(ours.mesh().mesh == theirs.mesh().mesh) << seed;
        EXPECT_EQ(differences(ours, theirs), 0) << seed;
      }
    }
  }
  EXPECT_GE(spared, 10);
  EXPECT_GE(spared_across_levels, 1);
}

}  // namespace
}  // namespace terrace
