#include <algorithm>
#include <cassert>
#include <utility>

#include "terrace/quadtree/panel.hpp"
#include "tree_branch.hpp"

namespace terrace {
namespace {

class PanelExtractor {
 public:
  explicit PanelExtractor(const Panel& panel)
      : panel_(panel),
        square_(square_of(panel.key)),
        step_(TreeBranch::ticks_per_step(*panel.tree)),
        stacks_(square_) {
    const auto roots = descend_to(panel.key, TreeBranch::roots(*panel.tree),
                                  [](const TreeBranch& branch) { return branch.halves(); });
    std::array<double, 4> heights{};
    for (const TreeBranch& root : roots) {
      heights[corner_number(square_, root.triangle.apex)] = root.apex;
      heights[corner_number(square_, root.triangle.entry)] = root.entry;
    }
    for (const FinePoint corner : corners_of(square_)) {
      add_vertex(corner, heights[corner_number(square_, corner)]);
    }
    mesh_.key = panel.key;
    mesh_.forks.emplace_back();
    for (int i = 0; i < 2; ++i) {
      const std::uint32_t fork = walk(roots[i], 0, corner_numbers(square_, roots[i].triangle));
      mesh_.forks[0].halves[i] = fork;
    }
  }

  PanelMesh take() && { return std::move(mesh_); }

 private:
  [[nodiscard]] const PanelVertex* find_imposed(FinePoint p) const {
    // An ancestor lies within three of its radii of each descendant, here one on the border.
    const std::int64_t inset = std::min(
        {p.x - square_.first.x, square_.last.x - p.x, p.y - square_.first.y, square_.last.y - p.y});
    if (inset > 0 && inset > 3 * radius_of(p)) return nullptr;
    const auto found =
        std::ranges::lower_bound(panel_.imposed, std::pair(p.x, p.y), {},
                                 [](const PanelVertex& v) { return std::pair(v.at.x, v.at.y); });
    return found != panel_.imposed.end() && found->at == p ? &*found : nullptr;
  }

  std::uint32_t add_vertex(FinePoint p, double steps) {
    const auto number = static_cast<std::uint32_t>(mesh_.vertices.size());
    double height = steps * step_;
    if (square_.on_border(p)) {
      const PanelVertex* agreed = find_imposed(p);
      assert(agreed != nullptr);
      mesh_.border.push_back({number, std::abs(agreed->height - height)});
      height = agreed->height;
    }
    mesh_.vertices.push_back({p, height});
    return number;
  }

  // Returns the triangle's fork, or 0.
  std::uint32_t walk(const TreeBranch& branch, int depth, IndexTriangle corners) {
    const FinePoint p = branch.triangle.middle();
    if (!branch.holds_above(panel_.rung) && radius_of(p) < panel_.grain &&
        find_imposed(p) == nullptr) {
      mesh_.triangles.push_back(corners);
      return 0;
    }
    const auto halves = branch.halves();
    const std::uint32_t middle =
        stacks_.number(p, depth, [&] { return add_vertex(p, halves[0].apex); });
    const std::uint32_t first = walk(halves[0], depth + 1, {middle, corners[1], corners[0]});
    const std::uint32_t second = walk(halves[1], depth + 1, {middle, corners[0], corners[2]});
    mesh_.forks.push_back({middle, {first, second}});
    return static_cast<std::uint32_t>(mesh_.forks.size() - 1);
  }

  const Panel& panel_;
  FineBox square_;
  double step_;
  VertexStacks stacks_;
  PanelMesh mesh_;
};

}  // namespace

PanelMesh extract_mesh(const Panel& panel) {
  return PanelExtractor(panel).take();
}

}  // namespace terrace
