#include "answered.hpp"

namespace terrace {
namespace {

MapPoint seeded_place(std::int64_t seed, int which) {
  return {2990 * testing::noise_at(which, {seed, 0}), -2790 * testing::noise_at(which, {seed, 1})};
}

TEST(HeldTerrain, APlaneHasItsHeightAndNormalEverywhereButInAVoid) {
  testing::MadeDataset made({0, 0, 257, 100}, [](SamplePos p) {
    return p == SamplePos{50, 50} ? NAN : static_cast<double>(3 * p.x - 4 * p.y);
  });
  const Terrain terrain = terrain_for(made, {WholeDataset{}, MaxError{}});
  for (const MapPoint place :
       {MapPoint{0, 0}, {2560, -990}, {123.4, -567.8}, {2555, -3}, {490, -500}}) {
    EXPECT_NEAR(terrain.height_at(place).value().value.value, 0.3 * place.x + 0.4 * place.y, 1e-9);
  }
  const Direction normal = terrain.normal_at({123.4, -567.8}).value();
  EXPECT_NEAR(normal.x / normal.up, -0.3, 1e-12);
  EXPECT_NEAR(normal.y / normal.up, -0.4, 1e-12);
  EXPECT_NEAR(std::hypot(normal.x, normal.y, normal.up), 1, 1e-12);
  for (const MapPoint place : {MapPoint{500, -500}, {497, -502}, {-1, 0}, {2561, -5}, {NAN, 0}}) {
    EXPECT_FALSE(terrain.height_at(place));
  }
  EXPECT_EQ(terrain.line_of_sight({{400, -500}, {900}}, {{600, -500}, {900}}), Sight::kUnknown);
}

TEST(HeldTerrain, HeightsRaysAndSightAgreeWithTheSource) {
  testing::MadeDataset made({0, 0, 300, 280}, testing::whole_hills);
  const Terrain exact = terrain_for(made, {WholeDataset{}, MaxError{}});
  for (const Via via : {Via::kMesh, Via::kGrid}) {
    const Terrain rough = terrain_for(made, {WholeDataset{}, MaxError{{5}}, via});
    std::array<int, 4> sights{};
    for (int seed = 0; seed < 200; ++seed) {
      const auto above = [&](MapPoint place) {
        return Position{place, {exact.height_at(place).value().value.value + 3 + seed % 40}};
      };
      const Position from = above(seeded_place(seed, 1));
      const Position to = above(seeded_place(seed, 2));
      // Brute force: small steps along the line.
      constexpr int kSteps = 2000;
      double least = INFINITY;
      std::optional<MapPoint> first_under;
      for (int step = 0; step <= kSteps; ++step) {
        const double share = 1.0 * step / kSteps;
        const MapPoint place{std::lerp(from.place.x, to.place.x, share),
                             std::lerp(from.place.y, to.place.y, share)};
        const double ground = exact.height_at(place).value().value.value;
        const Height held = rough.height_at(place).value();
        ASSERT_LE(std::abs(held.value.value - ground), held.error.value + 1e-9);
        least = std::min(least, std::lerp(from.height.value, to.height.value, share) - ground);
        if (least <= 0 && !first_under) first_under = place;
      }
      const Sight sight = rough.line_of_sight(from, to);
      ++sights[static_cast<int>(sight)];
      EXPECT_TRUE(sight != Sight::kVisible || least >= 0);
      EXPECT_TRUE(sight != Sight::kHidden || least < 0.5);
      EXPECT_TRUE(sight != Sight::kTooCloseToCall || std::abs(least) <= 10.5);
      const std::optional<Position> hit = exact.first_hit(from, to);
      ASSERT_TRUE(hit || !first_under);
      if (!hit) continue;
      EXPECT_NEAR(exact.height_at(hit->place).value().value.value, hit->height.value, 1e-6);
      const auto distance = [&](MapPoint place) {
        return std::hypot(place.x - from.place.x, place.y - from.place.y);
      };
      EXPECT_LE(distance(hit->place), distance(first_under.value_or(to.place)) + 1e-6);
    }
    EXPECT_TRUE(sights[0] > 0 && sights[1] > 0 && sights[2] > 0 && sights[3] == 0);
  }
  EXPECT_NEAR(exact.first_hit({{100, -70}, {9000}}, {{100, -70}, {-9000}}).value().height.value,
              testing::whole_hills({10, 7}), 1e-9);
}

}  // namespace
}  // namespace terrace
