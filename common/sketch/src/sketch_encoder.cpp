#include <algorithm>
#include <cmath>
#include <utility>

#include "round_planner.hpp"
#include "round_traversal.hpp"
#include "terrace/core/error.hpp"
#include "terrace/entropy/range_coder.hpp"
#include "terrace/sketch/sketch_surface.hpp"

namespace terrace {
namespace {

// Each round's threshold, as a share of the last one's.
constexpr double kThresholdRatio = 0.92;
// Errors this far over the threshold are repaired before it falls again, in a few rounds at most.
constexpr double kRepairRatio = 1.05;
constexpr int kMostRepairs = 3;

void check_source(const SketchSource& source) {
  const Relief& relief = source.relief;
  const Window nodes = source.frame.nodes();
  if (source.frame.window.width() < 2 || source.frame.window.height() < 2 ||
      nodes.area() > limits::kMaxSketchNodes || nodes.width() != relief.width ||
      nodes.height() != relief.height || std::ssize(relief.heights) != nodes.area() ||
      std::ssize(relief.valid) != nodes.area()) {
    throw Error(Fault::kBadRequest, "a sketch's heights do not match its frame; give one a node");
  }
  for (int node = 0; node < relief.size(); ++node) {
    const Ticks height = relief.heights[node];
    if (relief.valid[node] != 0 && (height < -limits::kMaxHeight || height > limits::kMaxHeight)) {
      throw Error(Fault::kBadRequest, "a height is out of range; mark the sample as void");
    }
  }
}

// Gives each void the height of the nearest ground.
Relief with_voids_levelled(Relief relief) {
  std::vector<int> reached;
  std::vector<std::uint8_t> known = relief.valid;
  for (int node = 0; node < relief.size(); ++node) {
    if (known[node] != 0) reached.push_back(node);
    relief.heights[node] *= known[node];
  }
  for (std::size_t i = 0; i < reached.size() && std::ssize(reached) < relief.size(); ++i) {
    const auto [x, y] = relief.place_of(reached[i]);
    for (const Offset way : std::span(kEightNeighbours).first(4)) {
      if (!Window{0, 0, relief.width, relief.height}.contains(SamplePos{x + way.x, y + way.y}))
        continue;
      const int node = relief.node_at(x + way.x, y + way.y);
      if (std::exchange(known[node], 1) != 0) continue;
      relief.heights[node] = relief.heights[reached[i]];
      reached.push_back(node);
    }
  }
  return relief;
}

SketchHead head_of(const SketchFrame& frame, const Relief& relief) {
  SketchHead head{frame, Step::dividing(relief.heights)};
  const Ticks step = head.step.ticks();
  const auto [lowest, highest] = std::ranges::minmax(relief.heights);
  head.lowest = lowest / step;
  head.span = (highest - lowest) / step;
  const std::array corners{0, relief.width - 1, relief.size() - 1, relief.size() - relief.width};
  for (int i = 0; i < 4; ++i) head.corners[i] = (relief.heights[corners[i]] - lowest) / step;
  return head;
}

}  // namespace

Bytes encode_sketch(const SketchSource& source, const SurfaceFiller& fill,
                    std::size_t enough_bytes) {
  check_source(source);
  const Relief relief = with_voids_levelled(source.relief);
  const SketchHead head = head_of(source.frame, relief);
  Drawing drawing(head);
  RoundModels models(drawing);
  RoundPlanner planner(relief, head, find_skeleton(relief));
  SurfaceError error = measure_surface(fill(drawing.curves()), source);
  SketchWriter writer(head, error.bound);
  double threshold = HUGE_VAL;
  int repairs = 0;
  for (std::size_t round = 0; round < limits::kMaxSketchRounds; ++round) {
    const double worst = error.worst;
    if (worst < 0.5 || writer.bytes().size() >= enough_bytes || planner.is_full()) break;
    repairs = worst > kRepairRatio * threshold && repairs < kMostRepairs ? repairs + 1 : 0;
    if (repairs == 0) threshold = std::max(kThresholdRatio * std::min(threshold, worst), 0.25);
    const RoundScript& script = repairs == 0
                                    ? planner.advance(threshold, error.excess)
                                    : planner.repair(kRepairRatio * threshold, error.excess);
    RangeEncoder coder;
    RoundTraversal(coder, models, drawing, &script).run();
    error = measure_surface(fill(drawing.curves()), source);
    writer.add_round(coder.finish(), error.bound);
  }
  return writer.bytes();
}

}  // namespace terrace
