#pragma once

// Where water runs (Johnson, chapter 2). Ridges are where it would run if the ground were inverted.

#include <cstdint>
#include <vector>

#include "terrace/sketch/relief.hpp"

namespace terrace {

struct Flow {
  static constexpr int kOutlet = -1;

  // For each node, the level to which water must rise there before it can leave by the rim.
  std::vector<Ticks> flooded;
  // The one of eight neighbours that is steepest down the flooded surface. On flats and in sinks,
  // the next on the lowest way out. kOutlet at voids, and on the rim where nothing is lower.
  std::vector<int> receivers;
  // How many other nodes drain through it.
  std::vector<std::int32_t> accumulation;
};

Flow accumulate_flow(const Relief& relief);

// A branch of the drainage, from its mouth up to its head. At each fork it takes the larger side.
struct Channel {
  std::vector<int> nodes;
  int parent = -1;             // the earlier channel that its mouth lies on
  int junction = 0;            // where on that one
  std::int32_t catchment = 0;  // in nodes, above the mouth
};

// The channels through all nodes whose accumulation is `least` or more.
std::vector<Channel> trace_channels(const Relief& relief, const Flow& flow, std::int32_t least);

}  // namespace terrace
