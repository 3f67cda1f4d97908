#include "terrace/sketch/flow_accumulation.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "analytic_reliefs.hpp"

namespace terrace::testing {
namespace {

// Starts with everything under water, and lets it drain until nothing changes.
std::vector<Ticks> drained_levels(const Relief& relief) {
  std::vector<Ticks> levels(relief.size(), INT32_MAX);
  for (bool changed = true; changed;) {
    changed = false;
    for (int node = 0; node < relief.size(); ++node) {
      Ticks level = relief.on_rim(node) || relief.valid[node] == 0 ? INT32_MIN : levels[node];
      relief.visit_around(node, kEightNeighbours,
                          [&](int other, std::size_t) { level = std::min(level, levels[other]); });
      level = std::max(level, relief.heights[node]);
      changed |= level != levels[node];
      levels[node] = level;
    }
  }
  return levels;
}

TEST(Flow, AgreesWithFollowingEachDrop) {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    const Relief relief = rough_relief(seed, 30, seed % 2 == 0 ? 4 : 500);
    const Flow flow = accumulate_flow(relief);
    const std::vector<Ticks> levels = drained_levels(relief);
    ASSERT_EQ(flow.flooded, levels);
    std::vector<std::int32_t> passing(relief.size());
    for (int start = 0; start < relief.size(); ++start) {
      if (relief.valid[start] == 0) continue;
      double steepest = 0;
      double taken = flow.receivers[start] == Flow::kOutlet ? 0 : -1;
      relief.visit_around(start, kEightNeighbours, [&](int other, std::size_t way) {
        const double slope = (levels[start] - levels[other]) /
                             std::hypot(kEightNeighbours[way].x, kEightNeighbours[way].y);
        steepest = std::max(steepest, slope);
        if (other == flow.receivers[start]) taken = slope;
      });
      ASSERT_EQ(taken, steepest);
      int node = start;
      for (int steps = 0; flow.receivers[node] != Flow::kOutlet; ++steps) {
        ASSERT_LT(steps, relief.size()) << "a loop";
        ++passing[node = flow.receivers[node]];
      }
      ASSERT_TRUE(relief.on_rim(node));
    }
    EXPECT_EQ(flow.accumulation, passing);
  }
}

TEST(Flow, ASaddleDrainsByItsTwoValleys) {
  const Relief relief = saddle();
  auto channels = trace_channels(relief, accumulate_flow(relief), 100);
  // Branches run along the border, where water cannot carry on downhill.
  std::erase_if(channels, [](const Channel& channel) { return channel.parent >= 0; });
  ASSERT_EQ(channels.size(), 2U);
  for (const Channel& channel : channels) {
    EXPECT_GT(channel.nodes.size(), 20U);
    for (const int node : channel.nodes) EXPECT_EQ(relief.place_of(node).x, 32);
  }
}

TEST(Flow, AValleyCarriesOnThroughASinkAndAFlat) {
  const Relief relief = relief_from(41, 60, [](int x, int y) {
    const int floor = y < 20 ? y : y < 30 ? 20 : y < 40 ? 12 : y;
    return floor + 9 * std::abs(x - 20);
  });
  const auto channels = trace_channels(relief, accumulate_flow(relief), 40);
  ASSERT_EQ(channels.size(), 1U);
  ASSERT_GT(channels[0].nodes.size(), 55U);
  for (int y = 0; y < 55; ++y) EXPECT_EQ(channels[0].nodes[y], relief.node_at(20, y));
}

TEST(Flow, EachBranchStartsOnItsParent) {
  const Relief relief =
      relief_from(90, 90, [](int x, int y) { return hills_at(3, {4 * x, 4 * y}); });
  const Flow flow = accumulate_flow(relief);
  const auto channels = trace_channels(relief, flow, 10);
  std::ptrdiff_t covered = 0;
  for (const Channel& channel : channels) {
    covered += std::ssize(channel.nodes) - (channel.parent < 0 ? 0 : 1);
    if (channel.parent < 0) continue;
    EXPECT_EQ(channel.nodes[0], channels[channel.parent].nodes[channel.junction]);
    EXPECT_LT(channel.catchment, channels[channel.parent].catchment);
  }
  EXPECT_EQ(covered,
            std::ranges::count_if(flow.accumulation, [](int count) { return count >= 10; }));
}

}  // namespace
}  // namespace terrace::testing
