#include "greedy_mesh.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace terrace::inline exports {
namespace {

constexpr int kFineSteps = 256;
constexpr std::size_t kMostMeshVertices = 65'535;

}  // namespace

GreedyMesh::GreedyMesh(const std::array<double, 4>& corners) {
  for (int i = 0; i < 4; ++i) {
    vertices_.push_back({(i % 2) * kQuantizedSide, (i / 2) * kQuantizedSide, corners[i]});
  }
  add_face({0, 1, 3}, {kNone, kNone, 1});
  add_face({0, 3, 2}, {0, kNone, kNone});
}

GreedyMesh::Fine GreedyMesh::fine(double u, double v) {
  const auto rounded = [](double value) {
    return static_cast<std::int32_t>(
        std::lrint(std::clamp<double>(value, 0, kQuantizedSide) * kFineSteps));
  };
  return {rounded(u), rounded(v)};
}

// Positive if `point` lies to the left of the line between two vertices.
std::int64_t GreedyMesh::turn(int from, int to, Fine point) const {
  const QuantizedVertex& a = vertices_[from];
  const QuantizedVertex& b = vertices_[to];
  return std::int64_t{b.u - a.u} * (point.v - a.v * kFineSteps) -
         std::int64_t{b.v - a.v} * (point.u - a.u * kFineSteps);
}

// Each of the three terms is below 2^61.
bool GreedyMesh::encircles(const Face& face, const QuantizedVertex& point) const {
  std::array<std::int64_t, 3> u{};
  std::array<std::int64_t, 3> v{};
  for (int i = 0; i < 3; ++i) {
    u[i] = vertices_[face.corners[i]].u - point.u;
    v[i] = vertices_[face.corners[i]].v - point.v;
  }
  const auto term = [&](int i, int j, int k) {
    return (u[i] * u[i] + v[i] * v[i]) * (u[j] * v[k] - u[k] * v[j]);
  };
  return term(0, 1, 2) + term(1, 2, 0) + term(2, 0, 1) > 0;
}

// In a Delaunay triangulation, a walk towards a point never goes round in a circle.
int GreedyMesh::locate(Fine point) {
  for (;;) {
    const Face& face = faces_[latest_];
    const auto [a, b, c] = face.corners;
    const unsigned crossed = unsigned{turn(a, b, point) < 0} |
                             unsigned{turn(b, c, point) < 0} << 1 |
                             unsigned{turn(c, a, point) < 0} << 2;
    if (crossed == 0) return latest_;
    latest_ = face.beyond[std::countr_zero(crossed)];
  }
}

void GreedyMesh::add_face(const Triangle& corners, const std::array<int, 3>& beyond) {
  const QuantizedVertex& a = vertices_[corners[0]];
  const QuantizedVertex& b = vertices_[corners[1]];
  const QuantizedVertex& c = vertices_[corners[2]];
  const auto area = static_cast<double>(turn(corners[0], corners[1], fine(c.u, c.v)));
  const double along_u =
      ((b.height - a.height) * (c.v - a.v) - (c.height - a.height) * (b.v - a.v)) / area;
  const double along_v =
      ((c.height - a.height) * (b.u - a.u) - (b.height - a.height) * (c.u - a.u)) / area;
  latest_ = static_cast<int>(faces_.size());
  faces_.push_back({corners,
                    beyond,
                    {a.height - (along_u * a.u + along_v * a.v) * kFineSteps, along_u, along_v}});
}

// Removes the faces whose circumcircles hold the point (Bowyer and Watson).
std::vector<int> GreedyMesh::open_cavity(int first, const QuantizedVertex& point) {
  std::vector<int> cavity{first};
  faces_[first].gone = true;
  for (std::size_t i = 0; i < cavity.size(); ++i) {
    for (const int next : faces_[cavity[i]].beyond) {
      if (next == kNone || faces_[next].gone || !encircles(faces_[next], point)) continue;
      faces_[next].gone = true;
      cavity.push_back(next);
    }
  }
  return cavity;
}

// Joins the cavity's rim to the last vertex, which becomes each new face's first corner.
void GreedyMesh::close_cavity(const std::vector<int>& cavity) {
  const int hub = static_cast<int>(vertices_.size()) - 1;
  const Fine centre = fine(vertices_.back().u, vertices_.back().v);
  const int first_new = static_cast<int>(faces_.size());
  for (const int old : cavity) {
    for (int edge = 0; edge < 3; ++edge) {
      const int from = faces_[old].corners[edge];
      const int to = faces_[old].corners[(edge + 1) % 3];
      const int outer = faces_[old].beyond[edge];
      // A vertex on the border splits its edge and makes no face with it.
      if (outer == kNone ? turn(from, to, centre) == 0 : faces_[outer].gone) continue;
      add_face({hub, from, to}, {kNone, outer, kNone});
      if (outer != kNone) std::ranges::replace(faces_[outer].beyond, old, latest_);
    }
  }
  for (int a = first_new; a <= latest_; ++a) {
    for (int b = first_new; b <= latest_; ++b) {
      if (faces_[a].corners[2] != faces_[b].corners[1]) continue;
      faces_[a].beyond[2] = b;
      faces_[b].beyond[0] = a;
    }
  }
}

void GreedyMesh::insert(const QuantizedVertex& vertex) {
  const int first = locate(fine(vertex.u, vertex.v));
  for (const int corner : faces_[first].corners) {
    if (vertices_[corner].u == vertex.u && vertices_[corner].v == vertex.v) return;
  }
  vertices_.push_back(vertex);
  const std::vector<int> cavity = open_cavity(first, vertex);
  const int first_new = static_cast<int>(faces_.size());
  close_cavity(cavity);
  for (const int old : cavity) {
    for (int candidate = faces_[old].first; candidate != kNone;) {
      const int next = candidates_[candidate].next;
      adopt(faces_[locate(candidates_[candidate].at)], candidate);
      candidate = next;
    }
  }
  for (int face = first_new; face < std::ssize(faces_); ++face) enqueue(face);
}

void GreedyMesh::adopt(Face& face, int candidate) {
  Candidate& adopted = candidates_[candidate];
  adopted.next = std::exchange(face.first, candidate);
  adopted.error = std::abs(face.height_at(adopted.at) - adopted.height);
  if (adopted.error > face.worst_error && !adopted.tried) {
    face.worst_error = adopted.error;
    face.worst = candidate;
  }
}

void GreedyMesh::enqueue(int face) {
  if (!faces_[face].gone && faces_[face].worst != kNone)
    worst_faces_.emplace(faces_[face].worst_error, face);
}

double GreedyMesh::refine(const std::vector<TileSpot>& spots, double tolerance) {
  candidates_.reserve(spots.size());
  for (const TileSpot& spot : spots) {
    candidates_.push_back({fine(spot.u, spot.v), spot.height});
    adopt(faces_[locate(candidates_.back().at)], static_cast<int>(candidates_.size()) - 1);
  }
  for (int face = 0; face < std::ssize(faces_); ++face) enqueue(face);
  const auto inside = [](std::int32_t position) {
    return std::clamp((position + kFineSteps / 2) / kFineSteps, 1, kQuantizedSide - 1);
  };
  while (!worst_faces_.empty() && worst_faces_.top().first > tolerance &&
         vertices_.size() < kMostMeshVertices) {
    const int index = worst_faces_.top().second;
    worst_faces_.pop();
    if (faces_[index].gone) continue;
    Candidate& worst = candidates_[faces_[index].worst];
    worst.tried = true;
    latest_ = index;
    insert({inside(worst.at.u), inside(worst.at.v), worst.height});
    // Rounding can put the vertex on an old one, or in another face.
    if (Face& face = faces_[index]; !face.gone) {
      face.worst = kNone;
      face.worst_error = 0;
      for (int candidate = std::exchange(face.first, kNone); candidate != kNone;) {
        adopt(face, std::exchange(candidate, candidates_[candidate].next));
      }
      enqueue(index);
    }
  }
  double error = 0;
  for (const Candidate& candidate : candidates_) {
    error = std::max(error, candidate.error);
  }
  return error;
}

std::vector<GreedyMesh::Triangle> GreedyMesh::triangles() const {
  std::vector<Triangle> triangles;
  for (const Face& face : faces_) {
    if (!face.gone) triangles.push_back(face.corners);
  }
  return triangles;
}

}  // namespace terrace::inline exports
