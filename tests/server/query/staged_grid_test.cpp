// Version 2 of the grid stream, from a store to a client's heights.

#include <random>

#include "answered.hpp"
#include "terrace/proto/messages.hpp"
#include "terrace/proto/stream_kinds.hpp"

namespace terrace {
namespace {

double hills_with_a_lake(SamplePos p) {
  const bool lake = std::hypot(p.x - 250, p.y - 200) < 40 + 8 * testing::noise_at(2, p);
  return lake ? NAN : std::round(100 * testing::hills_at(1, p)) / 100;
}

// Holds what a client would, and checks each answer against the ground.
class StagedGrid : public ::testing::Test {
 protected:
  Answer ask(Quality quality, const Answer* before = nullptr) {
    Query query{.request = {place, quality, Via::kGrid}, .reads = kinds_to_list()};
    for (const auto& [id, prefix] : held) query.held.push_back(prefix);
    if (before != nullptr) query.held = before->plan.targets();
    const auto snapshot = made.store->snapshot();
    TileSource source(*snapshot, made.cache, made.info);
    Answer answer = answer_query(source, from_message(to_message(query)), {2, before});
    const v1::Plan message = to_message(answer.plan, query);
    EXPECT_TRUE(from_message(message, query, nullptr).same_terrain(answer.plan));
    cost = message.streams().size() + answer.plan.data_bytes;
    return answer;
  }

  // What a client has after `bytes` of the chunks. It keeps that.
  Delivery arrival(const Answer& answer, std::size_t bytes = SIZE_MAX) {
    std::vector<std::size_t> lengths;
    lengths.reserve(answer.plan.streams.size());
    for (const PlannedStream& stream : answer.plan.streams)
      lengths.push_back(stream.target.length - stream.missing());
    for (const Chunk& chunk : answer.chunks) {
      const std::size_t taken = std::min<std::size_t>(chunk.length, bytes);
      lengths[chunk.stream] += taken;
      bytes -= taken;
    }
    Delivery delivery{answer.plan};
    for (std::size_t i = 0; i < lengths.size(); ++i) {
      const ByteView part = ByteView(*answer.bytes[i]).first(lengths[i]);
      delivery.streams.push_back(std::make_shared<const Bytes>(part.begin(), part.end()));
      const StreamId& id = answer.plan.streams[i].target.id;
      if (!part.empty() && (!held.contains(id) || held[id].length < part.size()))
        held[id] = Prefix::of(id, part);
    }
    return delivery;
  }

  // Returns the stated bound. Ground near a void may be unknown until its mask is whole.
  double checked(const Delivery& delivery) {
    const Terrain terrain = terrain_of(delivery);
    const double stated = terrain.max_error().value().value;
    const HeightField field = terrain.raster();
    std::vector<double> metres(field.window.area());
    field.read(field.window, metres);
    double worst = 0;
    for (std::int64_t i = 0; i < field.window.area(); ++i) {
      const SamplePos at{field.window.x0 + i % field.window.width(),
                         field.window.y0 + i / field.window.width()};
      const double miss = std::abs(metres[i] - truth(at));
      const bool unknown =
          std::isnan(metres[i]) &&
          (!delivery.complete() || delivery.plan.rough_voids || std::isnan(truth(at)));
      if (!unknown) worst = std::max(worst, std::isnan(miss) ? INFINITY : miss);
      if (i % 97 != 0 || std::isnan(metres[i])) continue;
      const MapPoint point{10.0 * static_cast<double>(at.x), -10.0 * static_cast<double>(at.y)};
      EXPECT_EQ(terrain.height_at(point).value().value.value, metres[i]);
    }
    EXPECT_LE(worst, stated + 1e-9);
    if (delivery.complete()) {
      EXPECT_EQ(stated, to_metres(delivery.plan.error).value);
    }
    return stated;
  }

  void edit(const Window& window, const testing::Heights& heights) {
    made.add(window, heights);
    truth = [window, heights, old = truth](SamplePos p) {
      return window.contains(p) ? heights(p) : old(p);
    };
  }

  testing::Heights truth = hills_with_a_lake;
  testing::MadeDataset made{{0, 0, 420, 330}, truth};
  Place place;
  std::map<StreamId, Prefix> held;
  std::size_t cost = 0;  // of the last answer
};

TEST_F(StagedGrid, TheBoundHoldsAndFallsAtEveryCut) {
  for (const double tolerance : {0.0, 0.3, 6.0, 60.0}) {
    held.clear();
    const Answer answer = ask(MaxError{{tolerance}});
    double last = INFINITY;
    for (std::size_t bytes = 600; bytes < answer.plan.data_bytes; bytes += bytes / 2) {
      const double stated = checked(arrival(answer, bytes));
      EXPECT_LE(stated, last) << tolerance << " m at " << bytes;
      last = stated;
    }
    EXPECT_LE(checked(arrival(answer)), std::min(last, tolerance));
  }
}

TEST_F(StagedGrid, AnyRunOfCutsBudgetsAndRegionsKeepsTheBound) {
  std::mt19937 random(4);
  const auto below = [&](int end) { return static_cast<std::int64_t>(random() % end); };
  for (int trial = 0; trial < 24; ++trial) {
    if (trial % 6 == 0) {
      held.clear();
      place = SampleBox{below(250), below(250), 1 + below(170), 1 + below(80)};
    }
    const Quality quality = trial % 4 == 1
                                ? Quality(MaxBytes{900 + random() % 9000})
                                : MaxError{{0.01 * static_cast<double>(below(1 << below(12)))}};
    SCOPED_TRACE(trial);
    arrival(ask(quality), random() % 4000);
    checked(arrival(ask(quality)));
  }
}

TEST_F(StagedGrid, NoTileBesideAnotherIsALevelSquare) {
  edit({0, 0, 256, 256}, [](SamplePos p) { return std::round(testing::hills_at(1, p) / 50); });
  edit({300, 100, 301, 101}, [](SamplePos) { return 4000; });
  for (const Quality quality : {Quality(MaxError{{100}}), Quality(MaxBytes{2000})}) {
    const Answer answer = ask(quality);
    ASSERT_TRUE(answer.plan.joined);
    for (std::size_t i = 0; i < answer.bytes.size(); ++i) {
      const Prefix& target = answer.plan.streams[i].target;
      if (target.id.kind != StreamKind::kGrid) continue;
      EXPECT_GT(list_stops(ByteView(*answer.bytes[i]).first(target.length)).size(), 1U);
    }
  }
}

TEST_F(StagedGrid, NothingReceivedIsSentAgain) {
  const Answer whole = ask(MaxError{{0.1}});
  const std::size_t at_once = cost;
  for (const std::size_t percent : {2, 30, 80}) {
    held.clear();
    arrival(whole, at_once * percent / 100);
    checked(arrival(ask(MaxError{{0.1}})));
    EXPECT_LT(cost, at_once * (100 - percent) / 100 + 400) << percent;
  }
  for (const double tolerance : {0.1, 0.4, 3.0}) {
    EXPECT_EQ(ask(MaxError{{tolerance}}).plan.data_bytes, 0U);
  }
}

TEST_F(StagedGrid, AClientThatListsNoCodecsGetsVersionOneAndKeepsItsUse) {
  const Answer first = answer_of(made, {.request = {place, MaxError{{0.5}}, Via::kGrid}});
  for (const PlannedStream& stream : first.plan.streams)
    EXPECT_TRUE(facts_of(stream.target.id.kind).assumed);
  EXPECT_FALSE(first.plan.joined);
  checked(arrival(first));
  const Answer again = ask(MaxError{{0.5}});
  EXPECT_EQ(again.plan.data_bytes, 0U);
  EXPECT_LE(checked(arrival(again)), 0.5);
}

TEST_F(StagedGrid, ASubscriberGetsOnlyTheChangedBlocks) {
  for (const Quality quality :
       {Quality(MaxError{{0.2}}), Quality(MaxError{{4}}), Quality(AutoQuality{})}) {
    held.clear();
    Answer last = ask(quality);
    const std::size_t tile_bytes = cost / 3;
    // On a border, in the open, over the first again, and into the lake.
    for (const SamplePos at : {SamplePos{248, 30}, {60, 70}, {250, 34}, {200, 190}}) {
      const double lift = 30.0 * static_cast<double>(made.info.revision % 3) + 20;
      edit({at.x, at.y, at.x + 16, at.y + 12},
           [lift](SamplePos p) { return testing::whole_hills(p) + lift; });
      last = ask(quality, &last);
      const bool voids_change = at.y == 190;
      EXPECT_LT(cost, tile_bytes / 4 + (voids_change ? 900 : 0)) << at.x;
      const double stated = checked(arrival(last));
      if (const auto* asked = std::get_if<MaxError>(&quality)) {
        EXPECT_LE(stated, asked->metres.value);
      }
    }
    EXPECT_TRUE(ask(quality, &last).plan.same_terrain(last.plan));
  }
}

TEST_F(StagedGrid, ALongRunOfPatchesStartsAgainFromAWholeTile) {
  place = SampleBox{0, 0, 64, 64};
  Answer last = ask(MaxError{{0.05}});
  std::size_t longest = 0;
  for (std::size_t i = 1; i <= limits::kMaxPatches + 2; ++i) {
    edit({9, 9, 11, 11}, [i](SamplePos) { return static_cast<double>(i); });
    last = ask(MaxError{{0.05}}, &last);
    longest = std::max<std::size_t>(longest, last.plan.streams.back().target.length);
  }
  EXPECT_EQ(last.plan.streams.back().target.id.kind, StreamKind::kPatch);
  EXPECT_LT(last.plan.streams.back().target.length, longest / 10);
  EXPECT_LE(checked(arrival(last)), 0.05);
}

}  // namespace
}  // namespace terrace
