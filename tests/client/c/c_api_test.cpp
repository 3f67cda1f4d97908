// Every call, so that tests/slow can run them under the sanitizers.

#include <cmath>
#include <thread>

#include "terrace/terrace.h"
#include "terrace/testing/live_terrain.hpp"

namespace terrace {

class CApi : public LiveTerrain {
 protected:
  CApi() {
    const std::string option = "token=" + token;
    const std::array<const char*, 2> options{option.c_str(), nullptr};
    EXPECT_EQ(terrace_open((server.url() + "/made").c_str(), options.data(), &own), TERRACE_OK);
  }
  ~CApi() override { terrace_close(own); }

  terrace_client* own = nullptr;
  const terrace_request whole{.size = sizeof whole};
  const std::array<double, 2> place{500, -300};
};

TEST_F(CApi, ReadsHeightsRaysRastersAndMeshes) {
  terrace_terrain* terrain = nullptr;
  ASSERT_EQ(terrace_fetch(own, &whole, nullptr, &terrain), TERRACE_OK);
  terrace_grid grid{sizeof grid};
  char* text = nullptr;
  ASSERT_EQ(terrace_terrain_grid(terrain, &grid, &text), TERRACE_OK);
  EXPECT_EQ(text, made.info.geometry.crs);
  terrace_free(text);
  EXPECT_EQ(grid.window.width, 400);
  const double truth = testing::whole_hills({50, 30});

  std::array<double, 4> found{};
  ASSERT_EQ(terrace_heights(terrain, TERRACE_CUBIC, 1, place.data(), found.data(), &found[1]),
            TERRACE_OK);
  EXPECT_EQ(found[0], truth);
  const std::array<double, 6> ray{500, -300, truth + 10, 500, -300, truth - 30};
  ASSERT_EQ(terrace_rays(terrain, 1, ray.data(), found.data()), TERRACE_OK);
  EXPECT_NEAR(found[0], 0.25, 1e-6);
  ASSERT_EQ(terrace_normals(terrain, 1, place.data(), found.data()), TERRACE_OK);
  EXPECT_GT(found[2], 0);
  const terrace_window corner{399, 99, 2, 2};
  ASSERT_EQ(terrace_raster(terrain, &corner, found.data()), TERRACE_OK);
  EXPECT_TRUE(found[0] == testing::whole_hills({399, 99}) && std::isnan(found[3]));

  double* vertices = nullptr;
  std::uint32_t* triangles = nullptr;
  std::array<std::size_t, 2> counts{};
  ASSERT_EQ(terrace_mesh(terrain, &vertices, counts.data(), &triangles, &counts[1], found.data()),
            TERRACE_OK);
  EXPECT_EQ(*std::max_element(triangles, triangles + 3 * counts[1]) + 1, counts[0]);
  terrace_free(vertices);
  terrace_free(triangles);
  terrace_terrain_free(terrain);
}

TEST_F(CApi, ConvertsPlacesAndTellsItsFacts) {
  terrace_frame* local = nullptr;
  ASSERT_EQ(terrace_frame_new(own, place.data(), nullptr, &local), TERRACE_OK);
  std::array<double, 2> point{30, 40};
  ASSERT_EQ(terrace_frame_to_map(local, 1, point.data()), TERRACE_OK);
  EXPECT_NEAR(std::hypot(point[0] - place[0], point[1] - place[1]), 50, 0.5);
  ASSERT_EQ(terrace_frame_from_map(local, 1, point.data()), TERRACE_OK);
  EXPECT_NEAR(point[1], 40, 1e-6);
  terrace_frame_free(local);

  terrace_sight sight{sizeof sight, {500, -300, 3000, -700}, {3000, 3000}, 900};
  ASSERT_EQ(terrace_sight_line(own, &sight, nullptr), TERRACE_OK) << terrace_last_error();
  EXPECT_EQ(sight.verdicts[1], TERRACE_VISIBLE);
  std::array<char*, 3> texts{};
  ASSERT_EQ(terrace_info(own, nullptr, texts.data()), TERRACE_OK);
  ASSERT_EQ(terrace_log(own, 5, nullptr, &texts[1]), TERRACE_OK);
  ASSERT_EQ(terrace_notices(own, &texts[2]), TERRACE_OK);
  EXPECT_TRUE(std::string_view(texts[0]).starts_with(R"({"name":"made")"));
  std::ranges::for_each(texts, terrace_free);
  EXPECT_GT(terrace_bytes_received(own), 0U);
}

TEST_F(CApi, FollowsItsOwnEditsAndHandlesOutliveTheClient) {
  std::array<terrace_subscription*, 2> subscriptions{};
  ASSERT_EQ(terrace_subscribe(own, &whole, nullptr, subscriptions.data()), TERRACE_OK);
  ASSERT_EQ(terrace_follow(own, place.data(), 100, 0, 1, nullptr, &subscriptions[1]), TERRACE_OK);
  EXPECT_EQ(terrace_move(subscriptions[0], place.data(), nullptr), TERRACE_BAD_REQUEST);
  EXPECT_EQ(terrace_move(subscriptions[1], place.data(), nullptr), TERRACE_OK);
  std::array<terrace_terrain*, 2> first{};
  for (const int i : {0, 1})
    ASSERT_EQ(terrace_next(subscriptions[i], nullptr, &first[i]), TERRACE_OK);

  std::uint64_t number = 0;
  const double rise = 5;
  const terrace_edit edit{
      .size = sizeof edit, .window = {50, 30, 1, 1}, .relative = 1, .metres = &rise};
  ASSERT_EQ(terrace_submit(own, &edit, nullptr, &number), TERRACE_OK);
  ASSERT_EQ(terrace_dig(own, place.data(), 0, 2, nullptr, &number), TERRACE_OK);
  ASSERT_EQ(terrace_wait(own, 0, nullptr, &number), TERRACE_OK);
  terrace_close(std::exchange(own, nullptr));
  for (const int i : {0, 1}) {
    terrace_terrain* terrain = nullptr;
    for (terrace_grid grid{sizeof grid}; grid.revision < number;
         terrace_terrain_grid(terrain, &grid, nullptr)) {
      terrace_terrain_free(terrain);
      ASSERT_EQ(terrace_next(subscriptions[i], nullptr, &terrain), TERRACE_OK);
    }
    terrace_terrain_free(terrain);
    ASSERT_EQ(terrace_latest(subscriptions[i], &terrain), TERRACE_OK);
    terrace_subscription_free(subscriptions[i]);
    double height = 0;
    terrace_heights(terrain, TERRACE_NEAREST, 1, place.data(), &height, nullptr);
    EXPECT_EQ(height, testing::whole_hills({50, 30}) + 3);
    terrace_window* windows = nullptr;
    std::size_t count = 0;
    ASSERT_EQ(terrace_changes(terrain, first[i], &windows, &count), TERRACE_OK);
    EXPECT_TRUE(count == 1 && windows[0].column == 48 && windows[0].row == 24);
    terrace_free(windows);
    terrace_terrain_free(terrain);
    terrace_terrain_free(first[i]);
  }
}

TEST_F(CApi, ThreadsShareAClientAndAWaitCanBeCancelled) {
  terrace_subscription* subscription = nullptr;
  terrace_terrain* terrain = nullptr;
  ASSERT_EQ(terrace_subscribe(own, &whole, nullptr, &subscription), TERRACE_OK);
  ASSERT_EQ(terrace_next(subscription, nullptr, &terrain), TERRACE_OK);
  terrace_terrain_free(terrain);
  terrace_cancel* cancel = terrace_cancel_new();
  std::jthread waiter(
      [&] { EXPECT_EQ(terrace_next(subscription, cancel, &terrain), TERRACE_CANCELLED); });
  const auto fetch = [&] {
    terrace_terrain* fetched = nullptr;
    EXPECT_EQ(terrace_fetch(own, &whole, nullptr, &fetched), TERRACE_OK);
    terrace_terrain_free(fetched);
  };
  {
    const std::array fetchers{std::jthread(fetch), std::jthread(fetch)};
  }
  terrace_cancel_request(cancel);
  waiter.join();
  EXPECT_EQ(terrace_fetch(own, &whole, cancel, &terrain), TERRACE_CANCELLED);
  terrace_cancel_free(cancel);
  terrace_subscription_free(subscription);
}

TEST_F(CApi, BadArgumentsGiveAStatusAndAMessage) {
  terrace_terrain* terrain = nullptr;
  terrace_client* other = nullptr;
  const terrace_request unsized{};
  const terrace_request huge{
      .size = sizeof huge, .region = TERRACE_WINDOW, .window = {INT64_MAX, 0, INT64_MAX, 1}};
  const std::array<const char*, 2> options{"colour=red", nullptr};
  EXPECT_EQ(terrace_fetch(nullptr, &whole, nullptr, &terrain), TERRACE_BAD_REQUEST);
  EXPECT_EQ(terrace_fetch(own, &whole, nullptr, nullptr), TERRACE_BAD_REQUEST);
  EXPECT_EQ(terrace_fetch(own, &unsized, nullptr, &terrain), TERRACE_BAD_REQUEST);
  EXPECT_EQ(terrace_fetch(own, &huge, nullptr, &terrain), TERRACE_BAD_REQUEST);
  EXPECT_EQ(terrace_open(nullptr, nullptr, &other), TERRACE_BAD_REQUEST);
  EXPECT_EQ(terrace_open(server.url().c_str(), options.data(), &other), TERRACE_BAD_REQUEST);
  EXPECT_TRUE(std::string_view(terrace_last_error()).starts_with("there is no option 'colour'"));
  EXPECT_TRUE(terrain == nullptr && other == nullptr);
}

}  // namespace terrace
