#include "terrace/sketch/flow_accumulation.hpp"

#include <algorithm>
#include <limits>
#include <numbers>
#include <queue>

namespace terrace {
namespace {

// Floods inward from the rim, always onto the lowest node at hand (Barnes's priority flood). Ties
// go first come first served, so a flat drains straight to its outlet. Returns the nodes in the
// order reached, with each one's receiver set to the node that it was reached from.
std::vector<int> flood_from_rim(const Relief& relief, Flow& flow) {
  std::vector<int> queued;
  std::vector<std::uint8_t> seen(relief.size());
  // A height, then a place in `queued`.
  std::priority_queue<std::int64_t, std::vector<std::int64_t>, std::greater<>> shore;
  const auto enqueue = [&](int node) {
    seen[node] = 1;
    shore.push(std::int64_t{relief.heights[node]} << 32 | std::ssize(queued));
    queued.push_back(node);
  };
  for (int node = 0; node < relief.size(); ++node) {
    if (relief.valid[node] != 0 && relief.on_rim(node)) enqueue(node);
  }
  std::vector<int> order;
  Ticks water = std::numeric_limits<Ticks>::min();
  while (!shore.empty()) {
    const int node = queued[static_cast<std::uint32_t>(shore.top())];
    shore.pop();
    order.push_back(node);
    flow.flooded[node] = water = std::max(water, relief.heights[node]);
    relief.visit_around(node, kEightNeighbours, [&](int other, std::size_t) {
      if (seen[other] != 0) return;
      flow.receivers[other] = node;
      enqueue(other);
    });
  }
  return order;
}

}  // namespace

Flow accumulate_flow(const Relief& relief) {
  Flow flow{relief.heights, std::vector(relief.size(), Flow::kOutlet),
            std::vector<std::int32_t>(relief.size())};
  std::vector<int> order = flood_from_rim(relief, flow);
  for (int node = 0; node < relief.size(); ++node) {
    if (relief.valid[node] == 0) continue;
    double steepest = 0;
    relief.visit_around(node, kEightNeighbours, [&](int other, std::size_t way) {
      const double slope =
          (flow.flooded[node] - flow.flooded[other]) * (way < 4 ? std::numbers::sqrt2 : 1);
      if (slope <= steepest) return;
      steepest = slope;
      flow.receivers[node] = other;
    });
  }
  // Every receiver was flooded before its donors.
  std::ranges::reverse(order);
  for (const int node : order) {
    const int receiver = flow.receivers[node];
    if (receiver != Flow::kOutlet) flow.accumulation[receiver] += flow.accumulation[node] + 1;
  }
  return flow;
}

std::vector<Channel> trace_channels(const Relief& relief, const Flow& flow, std::int32_t least) {
  std::vector<Channel> channels;
  for (int node = 0; node < relief.size(); ++node) {
    if (flow.receivers[node] == Flow::kOutlet && flow.accumulation[node] >= least) {
      channels.push_back({{node}, -1, 0, flow.accumulation[node]});
    }
  }
  std::vector<int> donors;
  for (int number = 0; number < std::ssize(channels); ++number) {
    std::vector<int> nodes = std::move(channels[number].nodes);
    for (;;) {
      const int node = nodes.back();
      donors.clear();
      relief.visit_around(node, kEightNeighbours, [&](int other, std::size_t) {
        if (flow.receivers[other] == node && flow.accumulation[other] >= least)
          donors.push_back(other);
      });
      if (donors.empty()) break;
      const int main =
          std::ranges::max(donors, {}, [&](int donor) { return flow.accumulation[donor]; });
      for (const int donor : donors) {
        if (donor == main) continue;
        channels.push_back(
            {{node, donor}, number, static_cast<int>(nodes.size()) - 1, flow.accumulation[donor]});
      }
      nodes.push_back(main);
    }
    channels[number].nodes = std::move(nodes);
  }
  return channels;
}

}  // namespace terrace
