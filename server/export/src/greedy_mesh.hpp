#pragma once

// A height field's Delaunay triangulation by greedy insertion (Garland and Heckbert, 1995).
// Unlike a quadtree's, its inner vertices never force any on the border, so tiles that are made
// apart can agree on theirs. Positions are integers, which makes every predicate exact.

#include <array>
#include <cstdint>
#include <queue>
#include <vector>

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

  // Does nothing where there is a vertex already.
  void insert(const QuantizedVertex& vertex);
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
    double error = 0;  // from its face
    int next = kNone;  // in the same face
    bool tried = false;
  };
  struct Face {
    Triangle corners{};
    std::array<int, 3> beyond{kNone, kNone, kNone};  // the edge that starts at each corner
    std::array<double, 3> plane{};                   // height at the origin, and rise in u and v
    int first = kNone;                               // of its candidates
    int worst = kNone;                               // of those not yet tried
    double worst_error = 0;
    bool gone = false;

    [[nodiscard]] double height_at(Fine at) const {
      return plane[0] + plane[1] * at.u + plane[2] * at.v;
    }
  };

  static Fine fine(double u, double v);
  [[nodiscard]] std::int64_t turn(int from, int to, Fine point) const;
  [[nodiscard]] bool encircles(const Face& face, const QuantizedVertex& point) const;
  int locate(Fine point);
  void add_face(const Triangle& corners, const std::array<int, 3>& beyond);
  std::vector<int> open_cavity(int first, const QuantizedVertex& point);
  void close_cavity(const std::vector<int>& cavity);
  void adopt(Face& face, int candidate);
  void enqueue(int face);

  std::vector<QuantizedVertex> vertices_;
  std::vector<Face> faces_;
  std::vector<Candidate> candidates_;
  std::priority_queue<std::pair<double, int>> worst_faces_;
  int latest_ = 0;
};

}  // namespace terrace::inline exports
