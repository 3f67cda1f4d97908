#include "terrace/quadtree/mesh_overlay.hpp"

#include <utility>

#include "fine_walk.hpp"

namespace terrace {
namespace {

// One mesh's part in a walk.
struct ForkCursor {
  std::uint32_t fork = 0;
  bool reversed = false;

  [[nodiscard]] ForkCursor half(const PanelMesh& mesh, int which) const {
    return {fork == 0 ? 0 : mesh.forks[fork].halves[reversed ? 1 - which : which], reversed};
  }
};

struct MeshBranch {
  Triangle triangle;
  IndexTriangle points{};
  ForkCursor cursor;

  void reverse() {
    std::swap(triangle.entry, triangle.exit);
    std::swap(points[1], points[2]);
    cursor.reversed = !cursor.reversed;
  }
};

class Overlayer {
 public:
  Overlayer(const PanelMesh& first, const PanelMesh& second)
      : meshes_{&first, &second},
        key_(first.key.level < second.key.level ? first.key : second.key),
        stacks_(square_of(key_)) {
    const FineBox square = square_of(key_);
    for (const FinePoint corner : corners_of(square)) overlay_.vertices.push_back(corner);
    const std::array roots{roots_on(0), roots_on(1)};
    for (int i = 0; i < 2; ++i) {
      const Triangle& t = roots[0][i].triangle;
      walk(t, 0, corner_numbers(square, t), {roots[0][i].cursor, roots[1][i].cursor});
    }
  }

  MeshOverlay take() && { return std::move(overlay_); }

 private:
  std::uint32_t middle_on(int side, ForkCursor cursor, std::uint32_t entry, std::uint32_t exit) {
    if (cursor.fork != 0) return meshes_[side]->forks[cursor.fork].vertex;
    auto& midpoints = overlay_.sides[side].midpoints;
    midpoints.push_back({entry, exit});
    return static_cast<std::uint32_t>(meshes_[side]->vertices.size() + midpoints.size() - 1);
  }

  // Also places the overlay's corners on that side.
  std::array<MeshBranch, 2> roots_on(int side) {
    const PanelMesh& mesh = *meshes_[side];
    std::array<MeshBranch, 2> roots;
    for (int i = 0; i < 2; ++i) {
      const Triangle t = fine_roots(mesh.key)[i];
      roots[i] = {t, corner_numbers(square_of(mesh.key), t), {mesh.forks[0].halves[i]}};
    }
    roots = descend_to(key_, roots, [&](const MeshBranch& branch) {
      const auto [apex, entry, exit] = branch.points;
      const std::uint32_t middle = middle_on(side, branch.cursor, entry, exit);
      return std::array<MeshBranch, 2>{
          {{branch.triangle.first_half(), {middle, entry, apex}, branch.cursor.half(mesh, 0)},
           {branch.triangle.second_half(), {middle, apex, exit}, branch.cursor.half(mesh, 1)}}};
    });
    auto& point_of = overlay_.sides[side].point_of;
    point_of.resize(4);
    for (const MeshBranch& root : roots) {
      const IndexTriangle corners = corner_numbers(square_of(key_), root.triangle);
      for (int i = 0; i < 3; ++i) point_of[corners[i]] = root.points[i];
    }
    return roots;
  }

  void walk(const Triangle& triangle, int depth, IndexTriangle corners,
            std::array<ForkCursor, 2> cursors) {
    if (cursors[0].fork == 0 && cursors[1].fork == 0) {
      overlay_.triangles.push_back(corners);
      return;
    }
    const std::uint32_t middle = stacks_.number(triangle.middle(), depth, [&] {
      for (int side = 0; side < 2; ++side) {
        auto& point_of = overlay_.sides[side].point_of;
        point_of.push_back(
            middle_on(side, cursors[side], point_of[corners[1]], point_of[corners[2]]));
      }
      overlay_.vertices.push_back(triangle.middle());
      return static_cast<std::uint32_t>(overlay_.vertices.size() - 1);
    });
    const auto half = [&](int which) {
      return std::array{cursors[0].half(*meshes_[0], which), cursors[1].half(*meshes_[1], which)};
    };
    walk(triangle.first_half(), depth + 1, {middle, corners[1], corners[0]}, half(0));
    walk(triangle.second_half(), depth + 1, {middle, corners[0], corners[2]}, half(1));
  }

  std::array<const PanelMesh*, 2> meshes_;
  TileKey key_;
  VertexStacks stacks_;
  MeshOverlay overlay_;
};

}  // namespace

MeshOverlay overlay_meshes(const PanelMesh& first, const PanelMesh& second) {
  return Overlayer(first, second).take();
}

}  // namespace terrace
