#pragma once

// Summits, pits and passes, with each plateau taken as one point (Johnson, chapter 2).

#include <span>
#include <vector>

#include "terrace/core/curve.hpp"
#include "terrace/sketch/relief.hpp"

namespace terrace {

// The connected sets of valid nodes of one height, by kSixNeighbours. Most have a single node.
class Plateaus {
 public:
  explicit Plateaus(const Relief& relief);

  [[nodiscard]] int count() const { return static_cast<int>(starts_.size()) - 1; }
  // -1 at a void.
  [[nodiscard]] int of(int node) const { return labels_[node]; }
  [[nodiscard]] std::span<const int> nodes(int plateau) const {
    return {nodes_.begin() + starts_[plateau], nodes_.begin() + starts_[plateau + 1]};
  }

 private:
  std::vector<int> labels_;
  std::vector<int> nodes_;
  std::vector<int> starts_;
};

struct CriticalPoint {
  CurveKind kind = CurveKind::kSummit;  // or kPit, or kPass
  int node = 0;                         // the one nearest to the middle of its plateau
  // How far one must descend from a summit to reach higher ground, or climb from a pit to reach
  // lower; all the way, if there is none. A pass has that of the summit or pit that it cuts off.
  Ticks prominence = 0;
  bool on_rim = false;  // so the ground outside may prove it ordinary
};

// The most prominent first.
std::vector<CriticalPoint> find_critical_points(const Relief& relief, const Plateaus& plateaus);

}  // namespace terrace
