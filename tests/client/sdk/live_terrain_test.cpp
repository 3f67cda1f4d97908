#include <future>
#include <thread>

#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/sdk/client.hpp"
#include "terrace/testing/failure.hpp"
#include "terrace/testing/live_terrain.hpp"

namespace terrace {
namespace {

TEST_F(LiveTerrain, ConcurrentEditsAreSerialisedAndNeverSeenInPart) {
  // Each plateau lies across two tiles.
  const Window window{240, 30, 272, 62};
  client().push(plateau(window, 0));
  const Request request{WholeDataset{}, MaxError{{1}}};
  Subscription subscription = client().subscribe(request);
  at_revision(subscription, 2);
  std::atomic<int> mixtures = 0;
  std::jthread physics([&](const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      const Terrain terrain = subscription.latest().value();
      const double step = terrain.height_at({2450, -450}).value().value.value -
                          terrain.height_at({2670, -450}).value().value.value;
      if (std::abs(step) > 2) ++mixtures;
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  });
  std::array<std::uint64_t, 6> revisions{};
  const auto dig = [&](int first) {
    Client digger = client();
    for (int i = first; i < first + 3; ++i)
      revisions[i] = digger.push(plateau(window, 100.0 * (i + 1)));
  };
  {
    const std::array diggers{std::jthread(dig, 0), std::jthread(dig, 3)};
  }
  std::ranges::sort(revisions);
  EXPECT_EQ(revisions, (std::array<std::uint64_t, 6>{3, 4, 5, 6, 7, 8}));
  EXPECT_TRUE(at_revision(subscription, 8).mesh().mesh == client().fetch(request).mesh().mesh);
  EXPECT_EQ(mixtures, 0);
}

TEST_F(LiveTerrain, ASubscriberElsewhereHearsNothingAndCanMoveAndTighten) {
  std::atomic<int> heard_of_the_far_edit = 0;
  Subscription subscription =
      client().subscribe({SampleBox{0, 0, 60, 60}, MaxError{{5}}}, [&](const Terrain& terrain) {
        if (terrain.dataset().revision == 2) ++heard_of_the_far_edit;
      });
  at_revision(subscription, 1);
  const Request whole{WholeDataset{}, MaxError{{5}}};
  Subscription witness = client().subscribe(whole);
  at_revision(witness, 1);
  const std::uint64_t before = subscription.bytes_received();
  // This lies in the coarse tile that the subscriber holds a part of.
  const double ground = testing::whole_hills({340, 50});
  client().push(plateau({340, 50, 343, 53}, ground + 8));
  at_revision(witness, 2);
  constexpr int kPingBytes = 2;
  EXPECT_LE(subscription.bytes_received() - before, kPingBytes);
  // Anything sent for that edit would arrive before the next one.
  client().push(plateau({20, 20, 23, 23}, 900));
  at_revision(subscription, 3);
  EXPECT_EQ(heard_of_the_far_edit, 0);
  for (const Request& request : {whole, Request{WholeDataset{}, MaxError{{0}}}}) {
    subscription.change(request);
    EXPECT_TRUE(subscription.next().value().mesh().mesh == client().fetch(request).mesh().mesh);
  }
  subscription.change({SampleBox{900, 0, 5, 5}, MaxError{}});
  EXPECT_TRUE(testing::fails_with(Fault::kBadRequest, "outside", [&] { subscription.next(); }));
  subscription.change(whole);
  EXPECT_EQ(subscription.next().value().region().window, made.info.extent);
}

TEST_F(LiveTerrain, ASlowSubscriberSkipsToTheNewestRevision) {
  std::promise<void> newest_arrived;
  Subscription slow =
      client().subscribe({WholeDataset{}, MaxError{{1}}}, [&](const Terrain& terrain) {
        if (terrain.dataset().revision == 5) newest_arrived.set_value();
      });
  at_revision(slow, 1);
  for (int i = 1; i <= 4; ++i) EXPECT_EQ(client().push(plateau({9, 9, 20, 20}, 50.0 * i)), i + 1);
  newest_arrived.get_future().wait();
  const Terrain next = slow.next().value();
  EXPECT_EQ(next.dataset().revision, 5U);
  EXPECT_NEAR(next.height_at({150, -150}).value().value.value, 200, 1);
}

TEST_F(LiveTerrain, AFeedGivesTilesFollowsEditsAndWorksOffline) {
  const auto settle = [](TileFeed& feed, std::uint64_t revision) {
    std::map<TileKey, FedTile> tiles;
    for (;; std::this_thread::sleep_for(std::chrono::milliseconds(2))) {
      const FeedNews news = feed.poll();
      for (const FedTile& tile : news.tiles) tiles[tile.facts.key] = tile;
      if (news.settled && news.dataset.value().revision == revision) return tiles;
    }
  };
  const TileKey edited{0, 1, 0};
  const std::vector<TileWish> wishes{{{1, 0, 0}, 24}, {edited, 0}, {{0, 5, 5}, 0}};
  ClientOptions options{.cache_folder = made.folder / "cache"};
  TileFeed feed = Client(server.url() + "/made", options).feed();
  feed.want(wishes);
  auto tiles = settle(feed, 1);
  EXPECT_EQ(tiles.at({1, 0, 0}).facts.children, 0b0011);
  EXPECT_FALSE(tiles.at({0, 5, 5}).facts.exists);
  client().push(plateau({300, 40, 301, 41}, 2000));
  tiles = settle(feed, 2);
  EXPECT_EQ(to_tile(decode_mesh(edited, {}, *tiles.at(edited).mesh)).heights[vertex_index(44, 40)],
            2000 * kTicksPerMetre);
  options.offline = true;
  TileFeed offline = Client(server.url() + "/made", options).feed();
  offline.want(wishes);
  EXPECT_EQ(*settle(offline, 2).at(edited).mesh, *tiles.at(edited).mesh);
}

}  // namespace
}  // namespace terrace
