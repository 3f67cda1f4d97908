#include "terrace/sketch/critical_points.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

namespace terrace {
namespace {

int middle_node(const Relief& relief, std::span<const int> nodes) {
  double x = 0;
  double y = 0;
  for (const int node : nodes) {
    x += relief.place_of(node).x;
    y += relief.place_of(node).y;
  }
  const auto count = static_cast<double>(nodes.size());
  return std::ranges::min(nodes, {}, [&](int node) {
    return std::hypot(relief.place_of(node).x - x / count, relief.place_of(node).y - y / count);
  });
}

// Prominence by plateau and kind.
using Prominences = std::map<std::pair<int, CurveKind>, Ticks>;

// Takes in the plateaus in `order`, as ground that a falling sea lays bare. One that touches no
// island is an extreme; one that joins islands is a pass, and the lesser islands end there.
void sweep_plateaus(const Relief& relief, const Plateaus& plateaus, std::span<const int> order,
                    CurveKind extreme, Prominences& found) {
  struct Island {
    int summit;
    int joined;
    Ticks reached;
  };
  const auto height_of = [&](int plateau) { return relief.heights[plateaus.nodes(plateau)[0]]; };
  std::vector<Island> islands;
  std::vector<int> island_of(relief.size(), -1);  // by node
  std::vector<int> touched;
  for (const int plateau : order) {
    touched.clear();
    for (const int node : plateaus.nodes(plateau)) {
      relief.visit_around(node, kSixNeighbours, [&](int other, std::size_t) {
        int island = island_of[other];
        if (island < 0) return;
        while (islands[island].joined != island) {
          island = islands[island].joined = islands[islands[island].joined].joined;
        }
        if (touched.empty() || touched.back() != island) touched.push_back(island);
      });
    }
    const Ticks height = height_of(plateau);
    if (touched.empty()) {
      touched.push_back(static_cast<int>(islands.size()));
      islands.push_back({plateau, touched[0], height});
    }
    const int eldest = std::ranges::min(touched);
    for (const int node : plateaus.nodes(plateau)) island_of[node] = eldest;
    for (const int island : touched) {
      islands[island].reached = height;
      islands[island].joined = eldest;
      if (island == eldest) continue;
      Ticks& pass = found[{plateau, CurveKind::kPass}];
      pass = std::max(pass, std::abs(height_of(islands[island].summit) - height));
    }
  }
  for (const Island& island : islands) {
    const Ticks prominence = std::abs(height_of(island.summit) - island.reached);
    if (prominence > 0) found[{island.summit, extreme}] = prominence;
  }
}

}  // namespace

Plateaus::Plateaus(const Relief& relief) : labels_(relief.size(), -1), starts_{0} {
  nodes_.reserve(relief.size());
  for (int first = 0; first < relief.size(); ++first) {
    if (relief.valid[first] == 0 || labels_[first] >= 0) continue;
    const int label = labels_[first] = count();
    nodes_.push_back(first);
    for (std::size_t i = starts_.back(); i < nodes_.size(); ++i) {
      relief.visit_around(nodes_[i], kSixNeighbours, [&](int other, std::size_t) {
        if (relief.heights[other] != relief.heights[first] || labels_[other] >= 0) return;
        labels_[other] = label;
        nodes_.push_back(other);
      });
    }
    starts_.push_back(static_cast<int>(nodes_.size()));
  }
}

std::vector<CriticalPoint> find_critical_points(const Relief& relief, const Plateaus& plateaus) {
  std::vector<std::int64_t> keys(plateaus.count());
  for (int plateau = 0; plateau < plateaus.count(); ++plateau) {
    keys[plateau] = std::int64_t{relief.heights[plateaus.nodes(plateau)[0]]} << 32 | plateau;
  }
  std::ranges::sort(keys);
  std::vector<int> order(keys.size());
  std::ranges::transform(keys, order.begin(), [](auto key) { return static_cast<int>(key); });
  Prominences found;
  sweep_plateaus(relief, plateaus, order, CurveKind::kPit, found);
  std::ranges::reverse(order);
  sweep_plateaus(relief, plateaus, order, CurveKind::kSummit, found);

  std::vector<CriticalPoint> points;
  for (const auto& [key, prominence] : found) {
    const std::span<const int> nodes = plateaus.nodes(key.first);
    points.push_back({key.second, middle_node(relief, nodes), prominence,
                      std::ranges::any_of(nodes, [&](int node) { return relief.on_rim(node); })});
  }
  std::ranges::sort(points, {}, [](const CriticalPoint& point) {
    return std::tuple(-point.prominence, point.node, point.kind);
  });
  return points;
}

}  // namespace terrace
