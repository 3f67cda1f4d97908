#include "skeleton.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "terrace/sketch/flow_accumulation.hpp"
#include "terrace/sketch/level_curves.hpp"

namespace terrace {
namespace {

constexpr std::int32_t kLeastCatchment = 12;
constexpr std::size_t kLeastCurveNodes = 4;
constexpr std::size_t kMostPassSeeds = 48;
constexpr std::size_t kMostFlatSeeds = 48;
constexpr std::size_t kLeastFlatNodes = 64;

double typical_slope(const Relief& relief) {
  double sum = 0;
  double count = 0;
  for (int y = 0; y + 1 < relief.height; ++y) {
    for (int x = 0; x + 1 < relief.width; ++x) {
      if (!relief.has(x, y)) continue;
      const int node = relief.node_at(x, y);
      const double across = relief.heights[node + 1] - relief.heights[node];
      const double down = relief.heights[node + relief.width] - relief.heights[node];
      // Seas and terraces would hide how steep the rest is.
      if (across == 0 && down == 0) continue;
      sum += std::sqrt(across * across + down * down);
      ++count;
    }
  }
  return count > 0 ? sum / count : 1;
}

// Clockwise from the top left corner.
void add_borders(const Relief& relief, Skeleton& skeleton) {
  Offset at;
  for (int side = 0; side < 4; ++side) {
    Trace trace{CurveKind::kBorder, {relief.node_at(at.x, at.y)}};
    for (int i = 1; i < (side % 2 == 0 ? relief.width : relief.height); ++i) {
      at = {at.x + kEightNeighbours[side].x, at.y + kEightNeighbours[side].y};
      trace.nodes.push_back(relief.node_at(at.x, at.y));
    }
    skeleton.traces.push_back(std::move(trace));
  }
}

// Whether the ground rises on both sides. Water also gathers on planes and flats, in straight
// lines that are no ravines.
bool is_hollow(const Relief& relief, int node) {
  constexpr int kReach = 2;
  const Offset here = relief.place_of(node);
  return std::ranges::any_of(kEightNeighbours, [&](Offset way) {
    const auto rises = [&](int reach) {
      const Offset at{here.x + reach * way.x, here.y + reach * way.y};
      return relief.has(at.x, at.y) &&
             relief.heights[relief.node_at(at.x, at.y)] > relief.heights[node];
    };
    return rises(kReach) && rises(-kReach);
  });
}

void add_channels(const Relief& relief, const Flow& flow, CurveKind kind, Skeleton& skeleton) {
  // With the slope, turns the width of a catchment into the error at which its channel is due.
  constexpr double kCatchmentWeight = 0.13;
  std::vector<Channel> channels = trace_channels(relief, flow, kLeastCatchment);
  std::vector<int> numbers(channels.size(), -1);
  for (std::size_t i = 0; i < channels.size(); ++i) {
    Channel& channel = channels[i];
    const auto hollow = [&](int node) { return is_hollow(relief, node); };
    std::vector<int>& nodes = channel.nodes;
    while (!nodes.empty() && !hollow(nodes.back())) nodes.pop_back();
    if (nodes.size() < kLeastCurveNodes ||
        3 * std::ranges::count_if(nodes, hollow) < std::ssize(nodes)) {
      continue;
    }
    int parent = channel.parent < 0 ? -1 : numbers[channel.parent];
    if (parent >= 0 && channel.junction >= std::ssize(skeleton.traces[parent].nodes)) parent = -1;
    numbers[i] = static_cast<int>(skeleton.traces.size());
    skeleton.traces.push_back({kind, std::move(nodes),
                               kCatchmentWeight * skeleton.slope * std::sqrt(channel.catchment),
                               parent, channel.junction});
  }
}

void add_points(const Relief& relief, std::span<const CriticalPoint> points, const Flow& drainage,
                Skeleton& skeleton) {
  for (const CriticalPoint& point : points) {
    if (point.on_rim) continue;
    // A pit is only as deep as the lake that it could hold.
    const Ticks depth = drainage.flooded[point.node] - relief.heights[point.node];
    skeleton.traces.push_back(
        {point.kind,
         {point.node},
         1.0 * (point.kind == CurveKind::kPit ? std::min(depth, point.prominence)
                                              : point.prominence)});
  }
}

std::vector<LevelSeed> level_seeds(const Plateaus& plateaus,
                                   std::span<const CriticalPoint> points) {
  std::vector<LevelSeed> seeds;
  for (int plateau = 0; plateau < plateaus.count(); ++plateau) {
    if (plateaus.nodes(plateau).size() >= kLeastFlatNodes) seeds.push_back({plateau, true});
  }
  std::ranges::sort(seeds, {}, [&](LevelSeed seed) {
    return std::pair(-std::ssize(plateaus.nodes(seed.plateau)), seed.plateau);
  });
  seeds.resize(std::min(seeds.size(), kMostFlatSeeds));
  const std::size_t most = seeds.size() + kMostPassSeeds;
  for (const CriticalPoint& point : points) {
    if (point.kind == CurveKind::kPass && seeds.size() < most)
      seeds.push_back({plateaus.of(point.node), false});
  }
  return seeds;
}

// One trace for each stretch that does not follow the rim.
void add_level_curve(LevelCurve curve, Skeleton& skeleton) {
  // A long curve costs many vertices, so it must set off more height to be due.
  constexpr double kCheapNodes = 75;
  std::vector<int>& nodes = curve.nodes;
  const auto rim = std::ranges::find(nodes, LevelCurve::kAlongRim);
  if (rim == nodes.end()) {
    nodes.push_back(nodes[0]);
  } else {
    std::ranges::rotate(nodes, rim);
  }
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  for (auto first = nodes.begin(); first < nodes.end(); ++first) {
    const auto last = std::find(first, nodes.end(), LevelCurve::kAlongRim);
    const auto length = static_cast<std::size_t>(last - first);
    if (length >= 3 * kLeastCurveNodes) {
      skeleton.traces.push_back(
          {.kind = CurveKind::kLevel,
           .nodes = {first, last},
           .importance = curve.importance / (2 + static_cast<double>(length) / kCheapNodes),
           .height = curve.height});
    }
    if (last == nodes.end()) break;
    first = last;
  }
}

}  // namespace

Skeleton find_skeleton(const Relief& relief) {
  Skeleton skeleton{.slope = typical_slope(relief)};
  add_borders(relief, skeleton);
  const Plateaus plateaus(relief);
  const std::vector<CriticalPoint> points = find_critical_points(relief, plateaus);
  {
    const Flow drainage = accumulate_flow(relief);
    add_channels(relief, drainage, CurveKind::kRavine, skeleton);
    add_points(relief, points, drainage, skeleton);
  }
  Relief inverted = relief;
  for (Ticks& height : inverted.heights) height = -height;
  add_channels(inverted, accumulate_flow(inverted), CurveKind::kRidge, skeleton);
  for (LevelCurve& curve : trace_level_curves(relief, plateaus, level_seeds(plateaus, points))) {
    add_level_curve(std::move(curve), skeleton);
  }
  skeleton.by_importance.resize(skeleton.traces.size() - 4);
  std::iota(skeleton.by_importance.begin(), skeleton.by_importance.end(), 4);
  std::ranges::sort(skeleton.by_importance, {}, [&](int trace) {
    return std::pair(-skeleton.traces[trace].importance, trace);
  });
  return skeleton;
}

}  // namespace terrace
