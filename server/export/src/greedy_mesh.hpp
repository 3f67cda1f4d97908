#pragma once

// A height field's Delaunay triangulation by greedy insertion (Garland and Heckbert, 1995).
// Unlike a quadtree's, its inner vertices never force any on the border, so tiles that are made
// apart can agree on theirs. Positions are integers, which makes every predicate exact.

#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "error_queue.hpp"

namespace terrace::inline exports {

// A tile's side in the units of quantized-mesh.
inline constexpr int kQuantizedSide = 32767;

struct QuantizedVertex {
  int u = 0;
  int v = 0;
  double height = 0;
};

// A height at any position, in the same units.
struct TileSpot {
  double u = 0;
  double v = 0;
  double height = 0;
};

class GreedyMesh {
 public:
  using Triangle = std::array<int, 3>;

  // The heights at (0, 0), (side, 0), (0, side) and (side, side).
  explicit GreedyMesh(const std::array<double, 4>& corners);

  // False where there is a vertex already.
  bool insert(const QuantizedVertex& vertex);
  // Once: inserts the worst of `spots`, off the border, until all are within `tolerance` or 16-bit
  // indices are used up. Returns how far the worst then is.
  double refine(const std::vector<TileSpot>& spots, double tolerance);

  [[nodiscard]] const std::vector<QuantizedVertex>& vertices() const { return vertices_; }
  // Anticlockwise, with v upwards.
  [[nodiscard]] std::vector<Triangle> triangles() const;

 private:
  static constexpr int kNone = -1;

  // In 256ths of a unit.
  struct Fine {
    std::int32_t u = 0;
    std::int32_t v = 0;
  };
  struct Candidate {
    Fine at;
    double height = 0;
  };
  struct Plane {
    double base = 0;  // at the origin
    double along_u = 0;
    double along_v = 0;

    [[nodiscard]] double distance_to(const Candidate& candidate) const {
      return std::abs(base + along_u * candidate.at.u + along_v * candidate.at.v -
                      candidate.height);
    }
  };
  struct Face {
    Triangle corners{};
    std::array<int, 3> beyond{kNone, kNone, kNone};  // the edge that starts at each corner
    std::vector<Candidate> candidates;               // that have not been tried
    int worst = 0;                                   // among them
    double worst_error = 0;
  };
  // An edge of the hole that a new vertex opens, and the face that joins it to that vertex.
  struct RimEdge {
    int from = 0;
    int to = 0;
    int outer = kNone;
    int face = kNone;
  };

  static Fine fine(double u, double v);
  [[nodiscard]] std::int64_t turn(int from, int to, Fine point) const;
  [[nodiscard]] bool encircles(const Face& face, const QuantizedVertex& point) const;
  [[nodiscard]] Plane plane_of(const Face& face) const;
  [[nodiscard]] int edge_from(int face, int corner) const;
  int locate(Fine point);
  void widen_cavity(int face, int edge);
  void close_cavity();
  void deal_candidates();
  void judge(int face, double tolerance);

  std::vector<QuantizedVertex> vertices_;
  std::vector<Face> faces_;
  ErrorQueue worst_faces_;  // some of which have changed since
  int latest_ = 0;
  // Of the last insertion. Its new faces take the places of the cavity's.
  std::vector<int> cavity_;
  std::vector<RimEdge> rim_;  // anticlockwise
  std::vector<Fine> spokes_;
  std::vector<Candidate> undealt_;
};

}  // namespace terrace::inline exports
