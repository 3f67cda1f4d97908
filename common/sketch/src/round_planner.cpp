#include "round_planner.hpp"

#include <algorithm>
#include <cmath>

#include "terrace/core/limits.hpp"
#include "terrace/sketch/adaptive_thinning.hpp"

namespace terrace {
namespace {
// As shares of a round's threshold. Distances sideways count at the typical slope.
constexpr double kVerticalTolerance = 0.6;
constexpr double kSidewaysTolerance = 0.4;
constexpr double kHeightCell = 0.5;
constexpr double kPositionCell = 0.5;
// A curve can mend a node if the surface is at least this share as wrong on the curve.
constexpr double kMendingShare = 0.85;
// How far a new vertex changes the surface, as a share of the mean distance between vertices.
constexpr double kVertexReach = 0.8;
// Asking every chord whether it splits costs bits, so only some rounds thin the old curves afresh.
constexpr int kGrowthPeriod = 3;

int plane_within(double size) {
  return size < 2 ? 0 : std::ilogb(size);
}

int place_on(const Trace& trace, int node) {
  return static_cast<int>(std::ranges::find(trace.nodes, node) - trace.nodes.begin());
}

template <class Visit>
void visit_square(const Relief& relief, int node, int reach, Visit visit) {
  const auto [x0, y0] = relief.place_of(node);
  for (int y = std::max(y0 - reach, 0); y <= std::min(y0 + reach, relief.height - 1); ++y) {
    for (int x = std::max(x0 - reach, 0); x <= std::min(x0 + reach, relief.width - 1); ++x) {
      visit(relief.node_at(x, y));
    }
  }
}

}  // namespace

RoundPlanner::RoundPlanner(const Relief& relief, const SketchHead& head, const Skeleton& skeleton)
    : relief_(relief),
      by_importance_(skeleton.by_importance),
      slope_(skeleton.slope),
      valid_nodes_(static_cast<double>(std::ranges::count(relief.valid, 1))),
      script_{relief, head, skeleton.traces, std::vector<std::set<int>>(skeleton.traces.size())},
      sent_lines_{0, 1, 2, 3},
      reserved_(relief.size(), -1),
      vertices_(sent_lines_.size()) {
  trace_at_.fill(std::vector(relief.size(), -1));
  for (const int number : by_importance_) {
    const Trace& trace = script_.traces[number];
    if (is_point(trace.kind)) continue;
    // A junction belongs to the parent.
    for (const int node : std::span(trace.nodes).subspan(trace.parent < 0 ? 0 : 1)) {
      int& owner = trace_at_[static_cast<int>(trace.kind)][node];
      if (owner < 0) owner = number;
    }
  }
  for (const int side : sent_lines_) {
    script_.anchors[side] = {0, static_cast<int>(script_.traces[side].nodes.size()) - 1};
  }
}

bool RoundPlanner::is_full() const {
  // Room for the ends and junctions of a curve and of all that it branches from.
  constexpr std::size_t kSpare = 4096;
  return vertices_ + kSpare >= limits::kMaxSketchVertices;
}

void RoundPlanner::start_round(double threshold) {
  ++round_;
  threshold_ = threshold;
  script_.grows = false;
  script_.roots.clear();
  script_.branches.clear();
  reach_ =
      static_cast<int>(kVertexReach * std::sqrt(valid_nodes_ / static_cast<double>(vertices_)));
}

const RoundScript& RoundPlanner::advance(double threshold, std::span<const float> excess) {
  start_round(threshold);
  set_planes();
  script_.grows = advances_++ % kGrowthPeriod == 0;
  for (std::size_t i = 0; script_.grows && i < sent_lines_.size(); ++i) thin_chords(sent_lines_[i]);
  while (due_ < by_importance_.size() &&
         script_.traces[by_importance_[due_]].importance >= threshold && !is_full()) {
    bring_in(by_importance_[due_++]);
  }
  for (const int node : worst_nodes(excess)) {
    if (reserved_[node] == round_ || is_full()) continue;
    if (!mend_with_curve(node, excess)) add_spot(node);
    reserve_around(node);
  }
  return script_;
}

const RoundScript& RoundPlanner::repair(double threshold, std::span<const float> excess) {
  start_round(threshold);
  for (const int node : worst_nodes(excess)) {
    if (reserved_[node] != round_ && !is_full()) add_spot(node);
  }
  return script_;
}

void RoundPlanner::add_spot(int node) {
  script_.traces.push_back({CurveKind::kSpot, {node}});
  script_.anchors.emplace_back();
  bring_in(static_cast<int>(script_.traces.size()) - 1);
}

void RoundPlanner::set_planes() {
  // Each side keeps a few cells, so that opposite borders stay apart.
  const int coarsest = plane_within(std::min(relief_.width, relief_.height) / 8.0);
  script_.position_plane = std::min(plane_within(kPositionCell * threshold_ / slope_), coarsest);
  const double steps = kHeightCell * threshold_ / script_.head.step.ticks();
  script_.height_plane = plane_within(std::min<double>(steps, script_.head.span));
}

void RoundPlanner::reserve_around(int node) {
  visit_square(relief_, node, reach_, [&](int other) { reserved_[other] = round_; });
}

void RoundPlanner::anchor(int trace, int place) {
  if (!script_.anchors[trace].insert(place).second) return;
  ++vertices_;
  reserve_around(script_.traces[trace].nodes[place]);
}

void RoundPlanner::thin_chords(int number) {
  const Trace& trace = script_.traces[number];
  const bool level = trace.kind == CurveKind::kLevel;
  // Closer than this, a curve would only follow the staircase of the grid.
  constexpr double kLeastSideways = 0.75;
  // People steer by the main streams and crests, so those are held up to twice as close.
  const double slack = level ? 1 : std::max(1 - trace.importance / threshold_ / 2, 0.5);
  const ThinningTolerance tolerance{
      std::max(slack * kSidewaysTolerance * threshold_ / slope_, kLeastSideways),
      level ? HUGE_VAL : kVerticalTolerance * threshold_};
  const std::vector<int> ends(script_.anchors[number].begin(), script_.anchors[number].end());
  for (std::size_t i = 1; i < ends.size(); ++i) {
    const auto arc = std::span(trace.nodes).subspan(ends[i - 1], ends[i] - ends[i - 1] + 1);
    for (const int place : thin_path(relief_, arc, tolerance)) {
      if (!is_full()) anchor(number, ends[i - 1] + place);
    }
  }
}

void RoundPlanner::bring_in(int number) {
  if (!script_.anchors[number].empty()) return;
  const Trace& trace = script_.traces[number];
  if (trace.parent < 0) {
    script_.roots.push_back(number);
  } else {
    bring_in(trace.parent);
    // A vertex that is as good as at the junction serves for it.
    const int slack = 1 << script_.position_plane;
    const std::set<int>& known = script_.anchors[trace.parent];
    const auto near = known.lower_bound(trace.junction - slack);
    const int junction = *near <= trace.junction + slack ? *near : trace.junction;
    anchor(trace.parent, junction);
    script_.branches[{trace.parent, junction}].push_back(number);
  }
  anchor(number, 0);
  anchor(number, static_cast<int>(trace.nodes.size()) - 1);
  if (is_point(trace.kind)) return;
  anchor_crossings(number);
  thin_chords(number);
  sent_lines_.push_back(number);
}

// Curves that share a vertex where they meet can both be kept as sides of triangles.
void RoundPlanner::anchor_crossings(int number) {
  const Trace& trace = script_.traces[number];
  for (int kind = 0; kind < kLineKinds; ++kind) {
    int last = -1;
    for (int place = 0; kind != static_cast<int>(trace.kind) && place < std::ssize(trace.nodes);
         ++place) {
      const int other = trace_at_[kind][trace.nodes[place]];
      if (other >= 0 && other != last && !script_.anchors[other].empty() && !is_full()) {
        anchor(number, place);
        anchor(other, place_on(script_.traces[other], trace.nodes[place]));
      }
      last = other;
    }
  }
}

// The peaks of the error that pass the threshold, worst first.
std::vector<int> RoundPlanner::worst_nodes(std::span<const float> excess) const {
  std::vector<int> nodes;
  const auto threshold = static_cast<float>(threshold_);
  for (int node = 0; node < relief_.size(); ++node) {
    if (std::abs(excess[node]) <= threshold) continue;
    bool peak = true;
    visit_square(relief_, node, 1,
                 [&](int other) { peak &= std::abs(excess[other]) <= std::abs(excess[node]); });
    if (peak) nodes.push_back(node);
  }
  std::ranges::sort(nodes, {}, [&](int node) { return std::pair(-std::abs(excess[node]), node); });
  return nodes;
}

// Whether enough of a level curve is off the surface to be worth its many vertices.
bool RoundPlanner::fits_badly(const Trace& trace, std::span<const float> excess) const {
  const auto astray = std::ranges::count_if(
      trace.nodes, [&](int node) { return std::abs(excess[node]) > threshold_ / 2; });
  return 3 * astray >= std::ssize(trace.nodes);
}

bool RoundPlanner::mend_with_curve(int node, std::span<const float> excess) {
  const float sign = excess[node] > 0 ? 1 : -1;
  for (const CurveKind kind :
       {CurveKind::kLevel, sign > 0 ? CurveKind::kRavine : CurveKind::kRidge}) {
    const std::vector<int>& trace_at = trace_at_[static_cast<int>(kind)];
    int best = -1;
    auto worst = static_cast<float>(kMendingShare) * sign * excess[node];
    visit_square(relief_, node, reach_ / 2, [&](int other) {
      if (trace_at[other] < 0 || sign * excess[other] < worst) return;
      best = other;
      worst = sign * excess[other];
    });
    if (best < 0) continue;
    const int number = trace_at[best];
    const Trace& trace = script_.traces[number];
    if (script_.anchors[number].empty()) {
      if (kind == CurveKind::kLevel && !fits_badly(trace, excess)) continue;
      bring_in(number);
      return true;
    }
    const int place = place_on(trace, best);
    if (script_.anchors[number].contains(place)) continue;
    anchor(number, place);
    return true;
  }
  return false;
}

}  // namespace terrace
