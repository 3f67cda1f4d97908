#include <cmath>
#include <random>
#include <thread>

#include "terrace/testing/failure.hpp"
#include "terrace/testing/live_terrain.hpp"

namespace terrace {

using Simulation = LiveTerrain;

TEST_F(Simulation, BatchedRaysHitWhereSingleOnesDo) {
  Edit hole = plateau({250, 40, 262, 50}, NAN);
  hole.voids.assign(hole.metres.size(), true);
  std::mt19937 random(4);
  // Half of the ends lie on samples, so that many rays run along edges and through corners.
  const auto coordinate = [&](double least, double most, bool whole) {
    const double value = std::uniform_real_distribution(least, most)(random);
    return whole ? 10 * std::round(value / 10) : value;
  };
  for (const bool voids : {false, true}) {
    if (voids) client().push(hole);
    for (const Request& request :
         std::vector<Request>{{WholeDataset{}, MaxError{}},
                              {WholeDataset{}, MaxError{{90}}},
                              {SampleBox{201, 13, 56, 70}, MaxError{{2}}},
                              {WholeDataset{}, MaxError{{3}}, Via::kGrid}}) {
      const Terrain terrain = client().fetch(request);
      const Window frame = terrain.region().frame();
      const MapPoint first{10.0 * static_cast<double>(frame.x0),
                           -10.0 * static_cast<double>(frame.y0)};
      const MapPoint last{10.0 * static_cast<double>(frame.x1 - 1),
                          -10.0 * static_cast<double>(frame.y1 - 1)};
      std::vector<Segment> segments(4000);
      for (std::size_t i = 0; i < segments.size(); ++i) {
        const bool whole = i % 2 == 0 && !voids;
        const auto end = [&](double lift) {
          const MapPoint place{coordinate(first.x - 100, last.x + 100, whole),
                               coordinate(last.y - 100, first.y + 100, whole)};
          return Position{place,
                          {terrain.height_at(place).value_or(Height{{900}}).value.value + lift}};
        };
        segments[i] = {end(coordinate(1, 90, false)), end(coordinate(-40, 90, false))};
        if (i % 5 == 0) segments[i].to.place.x = segments[i].from.place.x;
        if (i % 7 == 0) segments[i].to.place.y = segments[i].from.place.y;
      }
      std::vector<double> shares(segments.size());
      terrain.first_hits(segments, shares);
      int hits = 0;
      for (std::size_t i = 0; i < segments.size(); ++i) {
        const auto [from, to] = segments[i];
        const std::optional<Position> hit = terrain.first_hit(from, to);
        // A line that only touches the region's edge at one point may be taken either way.
        const MapPoint at{std::lerp(from.place.x, to.place.x, shares[i]),
                          std::lerp(from.place.y, to.place.y, shares[i])};
        if (!hit && std::min({at.x - first.x, last.x - at.x, first.y - at.y, at.y - last.y}) < 1e-6)
          continue;
        ASSERT_EQ(hit.has_value(), !std::isnan(shares[i])) << i;
        if (!hit) continue;
        ++hits;
        EXPECT_NEAR(at.x, hit->place.x, 0.05) << i;
        EXPECT_NEAR(std::lerp(from.height.value, to.height.value, shares[i]), hit->height.value,
                    0.01)
            << i;
      }
      EXPECT_GT(hits, 100);
    }
  }
}

TEST_F(Simulation, AFollowerDecodesNothingOnTheThreadThatReadsIt) {
  Client own = client();
  const DatasetInfo dataset = own.info();
  MovingSubscription ground = own.follow({300, -500}, {{200}, {0}});
  EditQueue queue = own.edit_queue();
  Terrain terrain = ground.next().value();
  const std::uint64_t decoded = Terrain::decoded_by_this_thread();
  for (int x = 30; x < 390; x += 40) {
    const MapPoint place{10.0 * x, -500};
    ground.move_to(place, {10, 0});
    const std::uint64_t revision = queue.wait(queue.submit(dig(dataset, place, {15}, {2})));
    const Terrain earlier = terrain;
    while (terrain.dataset().revision < revision || !terrain.height_at(place))
      terrain = ground.next().value();
    double share = 0;
    terrain.first_hits(std::array{Segment{{place, {5000}}, {place, {-5000}}}}, {&share, 1});
    EXPECT_NEAR(5000 - 10'000 * share, testing::whole_hills({x, 50}) - 2, 1e-3);
    EXPECT_TRUE(std::ranges::any_of(terrain.changed_since(earlier), [&](const Window& window) {
      return window.contains(SamplePos{x, 50});
    }));
  }
  EXPECT_EQ(Terrain::decoded_by_this_thread(), decoded);
}

TEST_F(Simulation, RelativeEditsFromManyThreadsAllCount) {
  Edit dent = plateau({250, 30, 262, 34}, -0.25);
  dent.relative = true;
  {
    EditQueue shared = client().edit_queue();
    std::vector<std::jthread> diggers;
    for (int i = 0; i < 2; ++i) {
      diggers.emplace_back([&] {
        for (int count = 0; count < 50; ++count) shared.submit(dent);
        shared.flush();
      });
      diggers.emplace_back([&] {
        Client alone = client();
        for (int count = 0; count < 4; ++count) alone.push(dent);
      });
    }
  }
  const Terrain terrain = client().fetch({WholeDataset{}, MaxError{}});
  EXPECT_EQ(terrain.height_at({2560, -310}).value().value.value,
            testing::whole_hills({256, 31}) - 27);
  EXPECT_LT(terrain.dataset().revision, 40U);
}

TEST_F(Simulation, AnEditThatSpoilsItsTransactionLeavesNoTrace) {
  Edit all_void = plateau(made.info.extent, NAN);
  all_void.voids.assign(all_void.metres.size(), true);
  EditQueue queue = client().edit_queue();
  EXPECT_TRUE(testing::fails_with(Fault::kBadRequest, "no height",
                                  [&] { queue.wait(queue.submit(all_void)); }));
  EXPECT_EQ(queue.wait(queue.submit(plateau({1, 1, 2, 2}, 7))), 2U);
  EXPECT_TRUE(testing::fails_with(Fault::kBadRequest, "ticket", [&] { queue.wait(3); }));
}

}  // namespace terrace
