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
  faces_ = {{{0, 1, 3}, {kNone, kNone, 1}}, {{0, 3, 2}, {0, kNone, kNone}}};
}

GreedyMesh::Fine GreedyMesh::fine(double u, double v) {
  const auto rounded = [](double value) {
    return static_cast<std::int32_t>(std::clamp<double>(value, 0, kQuantizedSide) * 2 * kFineSteps +
                                     1) /
           2;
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
  struct Offset {
    std::int64_t u;
    std::int64_t v;
  };
  const auto offset = [&](int corner) {
    return Offset{vertices_[corner].u - point.u, vertices_[corner].v - point.v};
  };
  const auto term = [](Offset a, Offset b, Offset c) {
    return (a.u * a.u + a.v * a.v) * (b.u * c.v - c.u * b.v);
  };
  const Offset a = offset(face.corners[0]);
  const Offset b = offset(face.corners[1]);
  const Offset c = offset(face.corners[2]);
  return term(a, b, c) + term(b, c, a) + term(c, a, b) > 0;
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

GreedyMesh::Plane GreedyMesh::plane_of(const Face& face) const {
  const QuantizedVertex& a = vertices_[face.corners[0]];
  const QuantizedVertex& b = vertices_[face.corners[1]];
  const QuantizedVertex& c = vertices_[face.corners[2]];
  const double share = 1 / static_cast<double>(turn(face.corners[0], face.corners[1],
                                                    {c.u * kFineSteps, c.v * kFineSteps}));
  const double along_u =
      ((b.height - a.height) * (c.v - a.v) - (c.height - a.height) * (b.v - a.v)) * share;
  const double along_v =
      ((c.height - a.height) * (b.u - a.u) - (b.height - a.height) * (c.u - a.u)) * share;
  return {a.height - (along_u * a.u + along_v * a.v) * kFineSteps, along_u, along_v};
}

int GreedyMesh::edge_from(int face, int corner) const {
  const Triangle& corners = faces_[face].corners;
  return int{corners[1] == corner} + 2 * int{corners[2] == corner};
}

// The cavity is the faces whose circumcircles hold the last vertex (Bowyer and Watson). No vertex
// lies inside it, so no face is reached twice.
void GreedyMesh::widen_cavity(int face, int edge) {
  const int outer = faces_[face].beyond[edge];
  const int from = faces_[face].corners[edge];
  if (outer == kNone || !encircles(faces_[outer], vertices_.back())) {
    rim_.push_back({from, faces_[face].corners[(edge + 1) % 3], outer});
    return;
  }
  cavity_.push_back(outer);
  const int first = edge_from(outer, from);
  widen_cavity(outer, first);
  widen_cavity(outer, (first + 1) % 3);
}

// Joins the rim to the last vertex, which becomes each new face's first corner.
void GreedyMesh::close_cavity() {
  const int hub = static_cast<int>(vertices_.size()) - 1;
  const Fine centre{vertices_.back().u * kFineSteps, vertices_.back().v * kFineSteps};
  std::size_t reused = 0;
  for (RimEdge& edge : rim_) {
    // A vertex on the border splits its edge and makes no face with it.
    if (edge.outer == kNone && turn(edge.from, edge.to, centre) == 0) continue;
    edge.face = reused < cavity_.size() ? cavity_[reused++] : static_cast<int>(faces_.size());
    if (edge.face == std::ssize(faces_)) faces_.emplace_back();
  }
  for (std::size_t i = 0, before = rim_.size() - 1; i < rim_.size(); before = i++) {
    const auto [from, to, outer, face] = rim_[i];
    if (face == kNone) continue;
    faces_[face].corners = {hub, from, to};
    faces_[face].beyond = {rim_[before].face, outer, rim_[i + 1 < rim_.size() ? i + 1 : 0].face};
    if (outer != kNone) faces_[outer].beyond[edge_from(outer, to)] = face;
    latest_ = face;
  }
}

bool GreedyMesh::insert(const QuantizedVertex& vertex) {
  const int first = locate({vertex.u * kFineSteps, vertex.v * kFineSteps});
  for (const int corner : faces_[first].corners) {
    if (vertices_[corner].u == vertex.u && vertices_[corner].v == vertex.v) return false;
  }
  vertices_.push_back(vertex);
  cavity_.assign(1, first);
  rim_.clear();
  for (int edge = 0; edge < 3; ++edge) widen_cavity(first, edge);
  close_cavity();
  return true;
}

// After an insertion off the border, each of the cavity's candidates goes to the new face between
// whose spokes it lies.
void GreedyMesh::deal_candidates() {
  undealt_.clear();
  for (const int face : cavity_) {
    std::vector<Candidate>& own = faces_[face].candidates;
    undealt_.insert(undealt_.end(), own.begin(), own.end());
    own.clear();
  }
  const QuantizedVertex hub = vertices_.back();
  spokes_.clear();
  for (const RimEdge& edge : rim_) {
    const QuantizedVertex& end = vertices_[edge.from];
    spokes_.push_back({end.u - hub.u, end.v - hub.v});
    std::vector<Candidate>& own = faces_[edge.face].candidates;
    if (own.capacity() == 0) own.reserve(4 + undealt_.size() / 3);
  }
  spokes_.push_back(spokes_.front());
  // Candidates come in runs along rows, so most go where the one before went.
  const std::size_t last = rim_.size() - 1;
  std::size_t wedge = 0;
  for (const Candidate& candidate : undealt_) {
    const std::int64_t u = candidate.at.u - hub.u * kFineSteps;
    const std::int64_t v = candidate.at.v - hub.v * kFineSteps;
    const auto side_of = [&](std::size_t i) { return spokes_[i].u * v - spokes_[i].v * u; };
    while (side_of(wedge) < 0) wedge = wedge == 0 ? last : wedge - 1;
    while (side_of(wedge + 1) > 0) wedge = wedge == last ? 0 : wedge + 1;
    faces_[rim_[wedge].face].candidates.push_back(candidate);
  }
}

void GreedyMesh::judge(int face, double tolerance) {
  Face& judged = faces_[face];
  judged.worst_error = 0;
  if (judged.candidates.empty()) return;
  const Plane plane = plane_of(judged);
  double most = 0;
  int worst = 0;
  for (int i = 0; i < std::ssize(judged.candidates); ++i) {
    const double error = plane.distance_to(judged.candidates[i]);
    // Arithmetic, since a branch here could not be foreseen.
    worst += (i - worst) & -int{error > most};
    most = std::max(most, error);
  }
  judged.worst = worst;
  judged.worst_error = most;
  if (most > tolerance) worst_faces_.push({most, face});
}

[[gnu::flatten]] double GreedyMesh::refine(const std::vector<TileSpot>& spots, double tolerance) {
  faces_.reserve(spots.size());
  for (const TileSpot& spot : spots) {
    const Candidate candidate{fine(spot.u, spot.v), spot.height};
    faces_[locate(candidate.at)].candidates.push_back(candidate);
  }
  for (int face = 0; face < std::ssize(faces_); ++face) judge(face, tolerance);
  const auto inside = [](std::int32_t position) {
    return std::clamp((position + kFineSteps / 2) / kFineSteps, 1, kQuantizedSide - 1);
  };
  std::vector<std::pair<Candidate, int>> tried;  // each with a face near it
  while (!worst_faces_.empty() && vertices_.size() < kMostMeshVertices) {
    const auto [error, index] = worst_faces_.pop();
    if (faces_[index].worst_error != error) continue;
    std::vector<Candidate>& candidates = faces_[index].candidates;
    const Candidate worst = std::exchange(candidates[faces_[index].worst], candidates.back());
    candidates.pop_back();
    tried.emplace_back(worst, index);
    latest_ = index;
    // Rounding can put the vertex on an old one, or in another face.
    const bool inserted = insert({inside(worst.at.u), inside(worst.at.v), worst.height});
    if (inserted) {
      deal_candidates();
      for (const RimEdge& edge : rim_) judge(edge.face, tolerance);
    }
    if (!inserted || std::ranges::find(cavity_, index) == cavity_.end()) judge(index, tolerance);
  }
  double error = std::ranges::max_element(faces_, {}, &Face::worst_error)->worst_error;
  for (const auto& [candidate, near] : tried) {
    latest_ = near;
    error = std::max(error, plane_of(faces_[locate(candidate.at)]).distance_to(candidate));
  }
  return error;
}

std::vector<GreedyMesh::Triangle> GreedyMesh::triangles() const {
  std::vector<Triangle> triangles(faces_.size());
  std::ranges::transform(faces_, triangles.begin(), &Face::corners);
  return triangles;
}

}  // namespace terrace::inline exports
