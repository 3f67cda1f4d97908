#pragma once

// The ground under a sight line, cell by cell, as far as it is known.

#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "terrace/analysis/sight_line.hpp"

namespace terrace::inline analysis {

// The part of a path that lies in one cell of the finest source there.
struct PathPiece {
  double begin = 0;  // metres from the first end
  double end = 0;
  int level = 0;
  SamplePos cell;   // its first corner, in samples of that level
  GridPoint entry;  // within the cell, from 0 to 1
  GridPoint exit;
  bool in_dataset = true;

  bool held = false;
  std::array<double, 4> corners{};  // row by row
  double error = INFINITY;          // which it stays if a corner is void
  int terrain = 0;                  // counts those that the path has taken

  [[nodiscard]] bool known() const { return std::isfinite(error); }
  [[nodiscard]] double ground(double share) const;
};

// Between samples the ground is bilinear, as `terrace height` gives it.
class SightPath {
 public:
  // Throws if an end lies outside the dataset, or the two are the same place or too far apart.
  SightPath(const DatasetInfo& dataset, const Location& from, const Location& to);

  [[nodiscard]] const DatasetInfo& dataset() const { return dataset_; }
  [[nodiscard]] std::span<const PathPiece> pieces() const { return pieces_; }
  [[nodiscard]] Metres length() const { return {std::hypot(reach_.x, reach_.y)}; }
  [[nodiscard]] double bearing() const;
  // The least place that holds the corners of these pieces, which are in order and of one level.
  [[nodiscard]] Place place_around(std::span<const std::size_t> pieces) const;

  // Each piece of `level` keeps the better of its own corners and the terrain's.
  void take(const Terrain& terrain, int level);

 private:
  [[nodiscard]] MapPoint metres_at(double distance) const;
  [[nodiscard]] double cell_diagonal(const PathPiece& piece) const;

  DatasetInfo dataset_;
  LocalFrame frame_;
  MapPoint reach_;  // to the far end, in the frame
  std::vector<PathPiece> pieces_;
  int terrains_ = 0;
};

// The least clearance over one piece.
struct PieceClearance {
  double held = INFINITY;
  double distance = 0;  // at which `held` lies
  // The source's lies between these.
  double lowest = INFINITY;
  double highest = INFINITY;
};

struct PathJudgement {
  SightVerdict verdict;
  std::vector<PieceClearance> pieces;  // none if an end has no height
};

// For a line that runs under the ray by this share of the first Fresnel zone's radius.
PathJudgement judge(const SightPath& path, const SightOptions& options, double fresnel_share);

// All but the revisions.
SightLine sight_line_of(const SightPath& path, const SightOptions& options);

}  // namespace terrace::inline analysis
