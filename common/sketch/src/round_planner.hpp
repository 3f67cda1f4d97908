#pragma once

// Decides what each round sends. The thesis fixes its curves at the start and stalls once they are
// exact; here every round also brings in curves where the filled surface is worst.

#include <array>
#include <span>
#include <vector>

#include "round_script.hpp"

namespace terrace {

class RoundPlanner {
 public:
  RoundPlanner(const Relief& relief, const SketchHead& head, const Skeleton& skeleton);

  // Sends what is due at a lower threshold, in ticks. `excess` is as in SurfaceError.
  const RoundScript& advance(double threshold, std::span<const float> excess);
  // New curves change the triangles around them, not always for the better. This mends only what
  // is worst, with spot heights.
  const RoundScript& repair(double threshold, std::span<const float> excess);
  [[nodiscard]] bool is_full() const;

 private:
  // Ravines, ridges and level curves, numbered as in CurveKind.
  static constexpr int kLineKinds = 3;

  void start_round(double threshold);
  void add_spot(int node);
  void set_planes();
  void anchor(int trace, int place);
  void thin_chords(int trace);
  void bring_in(int trace);
  void anchor_crossings(int trace);
  [[nodiscard]] std::vector<int> worst_nodes(std::span<const float> excess) const;
  [[nodiscard]] bool mend_with_curve(int node, std::span<const float> excess);
  [[nodiscard]] bool fits_badly(const Trace& trace, std::span<const float> excess) const;
  void reserve_around(int node);

  const Relief& relief_;
  std::vector<int> by_importance_;
  double slope_;
  double valid_nodes_;
  RoundScript script_;
  std::array<std::vector<int>, kLineKinds> trace_at_;  // for each node; -1 if none
  std::vector<int> sent_lines_;
  std::vector<int> reserved_;  // for each node, the last round that changed the surface near it
  std::size_t due_ = 0;        // of by_importance_
  std::size_t vertices_ = 0;
  int round_ = 0;
  int advances_ = 0;
  int reach_ = 1;  // how far a new vertex is taken to change the surface, in nodes
  double threshold_ = 0;
};

}  // namespace terrace
