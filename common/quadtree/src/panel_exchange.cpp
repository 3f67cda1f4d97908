#include <algorithm>
#include <tuple>
#include <unordered_map>
#include <utility>

#include "terrace/quadtree/panel.hpp"
#include "tree_branch.hpp"

namespace terrace {
namespace {

// All panels trade through one table, so the dependencies that Pajarola chases from patch to patch
// resolve in a single pass.
class PanelExchange {
 public:
  PanelExchange(int root_level, const std::optional<Meridian>& meridian)
      : root_side_(fine_side(root_level)), meridian_(meridian) {}

  void offer_outline(const Panel& panel) {
    const double step = TreeBranch::ticks_per_step(*panel.tree);
    const auto roots = TreeBranch::roots(*panel.tree);
    const auto sides = descend_to(panel.key, roots, [&](const TreeBranch& branch) {
      const auto halves = branch.halves();
      // The panel's corners may be interpolated from these.
      if (branch.record != nullptr) offer(branch.triangle.middle(), halves[0].apex * step, panel);
      return halves;
    });
    for (const TreeBranch& root : roots) {
      offer(root.triangle.apex, root.apex * step, panel);
      offer(root.triangle.entry, root.entry * step, panel);
    }
    for (const FinePoint corner : corners_of(square_of(panel.key))) corners_.push_back(corner);
    for (const TreeBranch& side : sides) offer_sides(side, square_of(panel.key), step, panel);
  }

  void resolve_dependencies() {
    std::vector<FinePoint> lacking = std::move(corners_);
    for (const auto& [vertex, entry] : table_) {
      if (entry.holders == 1) lacking.push_back(vertex);
    }
    for (const FinePoint vertex : lacking) require(vertex);
    for (auto& [vertex, entry] : table_) sorted_.push_back({vertex, &entry});
    std::ranges::sort(sorted_, {}, [](const Listed& v) { return std::tie(v.at.x, v.at.y); });
  }

  // A tile may hold vertices below the rung at which it is drawn.
  void offer_held_heights(const Panel& panel) {
    const FineBox square = square_of(panel.key);
    for_each_within(square, [&](const Listed& vertex) {
      if (vertex.entry->height || !square.on_border(vertex.at)) return;
      if (const auto height = panel.tree->find(vertex.at)) offer(vertex.at, *height, panel);
    });
  }

  void impose(Panel& panel) {
    const FineBox square = square_of(panel.key);
    panel.imposed.clear();
    for_each_within(square, [&](const Listed& vertex) {
      panel.imposed.push_back({vertex.at, square.on_border(vertex.at) ? height_of(vertex) : 0});
    });
  }

 private:
  struct Entry {
    std::optional<double> height;
    std::uint64_t revision = 0;
    int holders = 0;  // panels with it on a side; the meridian's always count as lacking one
    bool required = false;
  };
  struct Listed {
    FinePoint at;
    Entry* entry;
  };

  [[nodiscard]] bool eastern(FinePoint v) const { return on_meridian(v) && v.x == meridian_->east; }

  [[nodiscard]] bool on_meridian(FinePoint v) const { return meridian_ && meridian_->holds(v); }

  // If not, the eastern column keeps its fill for others to interpolate from, so that bridging to
  // the western one moves nothing else.
  [[nodiscard]] bool shares_heights() const { return meridian_ && meridian_->east_has_data; }

  void offer(FinePoint vertex, double height, const Panel& panel) {
    Entry& entry = table_[shares_heights() ? meridian_->western(vertex) : vertex];
    if (entry.height && entry.revision >= panel.revision) return;
    entry.height = height;
    entry.revision = panel.revision;
  }

  void offer_sides(const TreeBranch& branch, const FineBox& square, double step,
                   const Panel& panel) {
    const Triangle& t = branch.triangle;
    if (!branch.holds_above(panel.rung) && radius_of(t.middle()) < panel.grain) return;
    const auto on_side = [&](FinePoint a, FinePoint b) {
      return square.on_border({(a.x + b.x) / 2, (a.y + b.y) / 2});
    };
    const bool shared = square.on_border(t.middle());
    if (!shared && !on_side(t.apex, t.entry) && !on_side(t.apex, t.exit)) return;
    const auto halves = branch.halves();
    if (shared) {
      int& holders = table_[t.middle()].holders;
      holders = on_meridian(t.middle()) ? 1 : holders + 1;
      if (branch.record != nullptr) offer(t.middle(), halves[0].apex * step, panel);
    }
    for (const TreeBranch& half : halves) offer_sides(half, square, step, panel);
  }

  void require(FinePoint vertex) {
    Entry& entry = table_[vertex];
    // Two panels that both have a vertex have its ancestors too.
    if (std::exchange(entry.required, true) || entry.holders == 2) return;
    if (on_meridian(vertex)) require({meridian_->west + meridian_->east - vertex.x, vertex.y});
    if ((vertex.x | vertex.y) % root_side_ == 0) return;
    for (const FinePoint parent : diamond_of(vertex).parents) require(parent);
  }

  double height_of(const Listed& vertex) {
    if (eastern(vertex.at)) return interpolate(meridian_->western(vertex.at), false);
    return vertex.entry->height ? *vertex.entry->height : interpolate(vertex.at, shares_heights());
  }

  // Crossing the meridian at most once keeps the recursion moving towards the roots.
  double interpolate(FinePoint vertex, bool may_cross) {
    if (may_cross && eastern(vertex)) return interpolate(meridian_->western(vertex), false);
    const auto found = table_.find(vertex);
    if (found != table_.end() && found->second.height) return *found->second.height;
    if ((vertex.x | vertex.y) % root_side_ == 0) return 0;  // of a root that is all void
    const auto [a, b] = diamond_of(vertex).ends;
    const double height = (interpolate(a, may_cross) + interpolate(b, may_cross)) / 2;
    if (found != table_.end() && !eastern(vertex)) found->second.height = height;
    return height;
  }

  template <class Visit>
  void for_each_within(const FineBox& square, Visit visit) const {
    auto vertex = std::ranges::lower_bound(sorted_, square.first.x, {},
                                           [](const Listed& v) { return v.at.x; });
    for (; vertex != sorted_.end() && vertex->at.x <= square.last.x; ++vertex) {
      if (square.contains(vertex->at)) visit(*vertex);
    }
  }

  std::int64_t root_side_;
  std::optional<Meridian> meridian_;
  std::unordered_map<FinePoint, Entry, FinePointHash> table_;
  std::vector<FinePoint> corners_;
  std::vector<Listed> sorted_;
};

}  // namespace

void exchange_borders(std::span<Panel> panels, int root_level,
                      const std::optional<Meridian>& meridian) {
  PanelExchange exchange(root_level, meridian);
  for (const Panel& panel : panels) exchange.offer_outline(panel);
  exchange.resolve_dependencies();
  for (const Panel& panel : panels) exchange.offer_held_heights(panel);
  for (Panel& panel : panels) exchange.impose(panel);
}

}  // namespace terrace
