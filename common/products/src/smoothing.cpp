#include <cmath>
#include <map>

#include "terrace/core/levels.hpp"
#include "terrace/products/resampling.hpp"
#include "terrace/quadtree/dependency_graph.hpp"
#include "terrace/quadtree/lattice.hpp"
#include "terrace/terrain/point_sampler.hpp"

namespace terrace::inline products {
namespace {

// The samples of a coarser level. Past the field's edge its last slope goes on.
class CoarseSamples {
 public:
  CoarseSamples(const HeightField& field, int level, const Window& part)
      : nodes_(widened_nodes(coarsened_around(part, level))), level_(level) {
    const std::int64_t spacing = std::int64_t{1} << level;
    const Window& all = field.window;
    const Window held = refined(widened_nodes(nodes_), level).clipped(all);
    constexpr std::int64_t kMostAtOnce = std::int64_t{1} << 22;
    const std::vector<double> near =
        held.area() <= kMostAtOnce ? values_in(field, held) : std::vector<double>();
    const auto at = [&](std::int64_t x, std::int64_t y) {
      return !near.empty() && held.contains(SamplePos{x, y})
                 ? near[held.offset_of({x, y})]
                 : values_in(field, {x, y, x + 1, y + 1}).front();
    };
    const auto extended = [&](std::int64_t position, std::int64_t first, std::int64_t end,
                              const auto& read) {
      const std::int64_t edge = std::clamp(position, first, end - 1);
      const std::int64_t inner =
          std::clamp(edge + (position < edge ? spacing : -spacing), first, end - 1);
      if (position == edge || inner == edge) return read(edge);
      return read(edge) + (read(edge) - read(inner)) * static_cast<double>(position - edge) /
                              static_cast<double>(edge - inner);
    };
    for (auto y = nodes_.y0; y < nodes_.y1; ++y) {
      for (auto x = nodes_.x0; x < nodes_.x1; ++x) {
        metres_.push_back(extended(y * spacing, all.y0, all.y1, [&](std::int64_t row) {
          return extended(x * spacing, all.x0, all.x1,
                          [&](std::int64_t column) { return at(column, row); });
        }));
      }
    }
  }

  // How far a smooth surface through them lies above their triangles.
  [[nodiscard]] double bend_at(SamplePos sample) const {
    const SamplePos cell{sample.x >> level_, sample.y >> level_};
    const GridPoint point{std::ldexp(sample.x, -level_), std::ldexp(sample.y, -level_)};
    const double* top = &metres_[nodes_.offset_of(cell)];
    const double flat =
        facet_in_cell(top, top + nodes_.width(), has_main_diagonal(cell.x, cell.y),
                      point.x - static_cast<double>(cell.x), point.y - static_cast<double>(cell.y))
            .height;
    const double bend =
        interpolate(Interpolation::kCubic, point,
                    [this](SamplePos node) { return metres_[nodes_.offset_of(node)]; }) -
        flat;
    return std::isnan(bend) ? 0 : bend;
  }

 private:
  static Window widened_nodes(const Window& nodes) {
    return {nodes.x0 - 2, nodes.y0 - 2, nodes.x1 + 2, nodes.y1 + 2};
  }

  Window nodes_;
  int level_;
  std::vector<double> metres_;
};

}  // namespace

HeightField without_facets(HeightField field, const DatasetInfo& dataset) {
  if (dataset.coarsest_level <= 0) return field;
  HeightField smooth = field;
  smooth.read = [field = std::move(field), sampler = PointSampler(dataset)](
                    const Window& part, std::span<double> metres) {
    field.read(part, metres);
    std::map<int, CoarseSamples> levels;
    for (auto y = part.y0; y < part.y1; ++y) {
      for (auto x = part.x0; x < part.x1; ++x) {
        const auto source = sampler.locate({static_cast<double>(x), static_cast<double>(y)}, 0);
        if (!source || source->level == 0) continue;
        metres[part.offset_of({x, y})] +=
            levels.try_emplace(source->level, field, source->level, part)
                .first->second.bend_at({x, y});
      }
    }
  };
  return smooth;
}

}  // namespace terrace::inline products
