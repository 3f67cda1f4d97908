#include "seam_error.hpp"

#include <algorithm>
#include <glm/geometric.hpp>

namespace terrace::inline scene {
namespace {

// The source tile's vertices, as places where the error may matter.
class SourceLattice {
 public:
  SourceLattice(const ShownPanel& shown, FineBox clip)
      : covers_(shown.covers.get()),
        coarse_(shown.coarse),
        first_(square_of(shown.panel.tree->key()).first),
        cell_(fine_side(shown.panel.tree->key().level) / kTileCells),
        clip_(clip) {}

  // The most of a quantity that is linear over the triangle, and has `values` at its corners.
  [[nodiscard]] double most_over(const std::array<FinePoint, 3>& corners, glm::dvec3 values) const {
    std::array<glm::dvec2, 3> at{};
    for (int i = 0; i < 3; ++i) {
      // Part of a coarse cell may hold samples, though none of the cell's corners.
      if (coarse_ && (corners[i].x | corners[i].y) % cell_ != 0)
        return std::max({values.x, values.y, values.z});
      at[i] =
          glm::dvec2(corners[i].x - first_.x, corners[i].y - first_.y) / static_cast<double>(cell_);
    }
    const glm::ivec2 least = glm::min(at[0], glm::min(at[1], at[2]));
    const glm::ivec2 most = glm::max(at[0], glm::max(at[1], at[2]));
    const double leg_squared = glm::dot(at[1] - at[0], at[1] - at[0]);
    double found = 0;
    for (int y = least.y; y <= most.y; ++y) {
      for (int x = least.x; x <= most.x; ++x) {
        const double u = glm::dot(glm::dvec2(x, y) - at[0], at[1] - at[0]) / leg_squared;
        const double v = glm::dot(glm::dvec2(x, y) - at[0], at[2] - at[0]) / leg_squared;
        if (u < 0 || v < 0 || u + v > 1 || !matters(x, y)) continue;
        found = std::max(found, glm::dot(values, {1 - u - v, u, v}));
      }
    }
    return found;
  }

 private:
  // Whether it is a valid sample or, on a coarse level, a corner of a cell that has one. Samples on
  // the last row and column are the next tile's to bound.
  [[nodiscard]] bool matters(int x, int y) const {
    const int reach = coarse_ ? 1 : 0;
    const FinePoint at{first_.x + x * cell_, first_.y + y * cell_};
    const std::int64_t margin = reach * cell_ + 1;
    if (!clip_.overlaps({{at.x - margin, at.y - margin}, {at.x + margin, at.y + margin}}))
      return false;
    if (covers_ == nullptr) return true;
    for (int row = std::max(y - reach, 0); row <= std::min(y, kTileCells - 1); ++row) {
      for (int column = std::max(x - reach, 0); column <= std::min(x, kTileCells - 1); ++column) {
        if ((*covers_)[row * kTileCells + column] != Cover::kVoid) return true;
      }
    }
    return false;
  }

  const CellCovers* covers_;
  bool coarse_;
  FinePoint first_;
  std::int64_t cell_;
  FineBox clip_;
};

}  // namespace

double seam_error(const ShownPanel& shown, const PanelMesh& mesh, const SceneConstants& constants) {
  const double own = shown.panel.tree->error(shown.panel.rung);
  std::vector<double> moves(mesh.vertices.size());
  double most = 0;
  for (const auto [vertex, moved] : mesh.border) most = std::max(most, moves[vertex] = moved);
  if (most <= own) return most;

  // Only a void's fill moves that far, and it may be a long way from any sample.
  FineBox samples = constants.clip;
  if (constants.meridian && !constants.meridian->east_has_data) samples.last.x -= kFineSample;
  const SourceLattice lattice(shown, samples);
  most = 0;
  for (const auto& [a, b, c] : mesh.triangles) {
    if (std::max({moves[a], moves[b], moves[c]}) <= most) continue;
    most = std::max(
        most, lattice.most_over({mesh.vertices[a].at, mesh.vertices[b].at, mesh.vertices[c].at},
                                {moves[a], moves[b], moves[c]}));
  }
  return most;
}

}  // namespace terrace::inline scene
