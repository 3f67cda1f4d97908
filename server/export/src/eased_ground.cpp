#include "eased_ground.hpp"

#include <cmath>
#include <utility>

#include "terrace/products/resampling.hpp"

namespace terrace::inline exports {
namespace {

// The coarsest level that fills: its cells are about an eighth of the dataset, within reason.
int last_eased_level(const DatasetInfo& dataset) {
  constexpr double kLongestMetres = 25'000;
  const MapPoint cell = cell_size_of({dataset.geometry, dataset.extent});
  const double side =
      std::min(static_cast<double>(std::max(dataset.extent.width(), dataset.extent.height())) / 8,
               kLongestMetres / cell.y);
  return std::max(level_for(dataset, side), dataset.coarsest_level + 1);
}

WebMapExtent reach_of(const DatasetInfo& dataset, int level) {
  return WebMapExtent(dataset).widened(std::ldexp(3, level));
}

// Of a cubic B-spline, for the vertices at -1, 0, 1 and 2. It shows no crease between cells.
std::array<double, 4> spline_weights(double t) {
  constexpr double kSixth = 1.0 / 6;
  const auto outer = [](double s) { return s * s * s * kSixth; };
  const auto inner = [](double s) { return (4 + s * s * (3 * s - 6)) * kSixth; };
  return {outer(1 - t), inner(t), inner(1 - t), outer(t)};
}

}  // namespace

WebMapExtent eased_extent(const DatasetInfo& finest) {
  return reach_of(finest, last_eased_level(finest));
}

EasedGround::EasedGround(TileSource& source, int level, Metres tolerance)
    : surroundings_(source.dataset()) {
  const int last = std::max(
      level, std::min(last_eased_level(source.dataset()), level_for(source.dataset(), INFINITY)));
  levels_.emplace_back(source, level, tolerance, LevelReader::Use::kWholeTiles);
  // Every edit changes the coarsest tiles, but seldom their vertices near this tile's voids.
  for (int coarser = level + 1; coarser <= last; ++coarser)
    levels_.emplace_back(source, coarser, Metres(), LevelReader::Use::kFewVertices);
  surroundings_ = reach_of(source.dataset(), last);
}

double EasedGround::vertex(Level& level, SamplePos at) {
  // Enough for the few rows that a row of a tile's pixels meets.
  constexpr std::int64_t kColumns = 512;
  constexpr std::int64_t kRows = 8;
  level.vertices.resize(kColumns * kRows);
  auto& [place, metres] = level.vertices[(at.y & (kRows - 1)) * kColumns + (at.x & (kColumns - 1))];
  if (std::exchange(place, at) == at) return metres;
  metres = kVoidHeight;
  LevelReader& reader = level.reader;
  const auto side = static_cast<std::int64_t>(reader.spacing());
  // A stored fill is the nearest height, which would make shelves in a void.
  const bool takes_fill = &level == &levels_.front() || !reader.inside({at.x * side, at.y * side});
  for (int corner = 0; corner < (takes_fill ? 4 : 1); ++corner) {
    const SamplePos cell{at.x - corner % 2, at.y - corner / 2};
    if (!reader.has_ground(cell)) continue;
    const SamplePos first = reader.within_turn({cell.x * side, cell.y * side});
    if (const auto found =
            reader.cell_at({static_cast<double>(first.x), static_cast<double>(first.y)}))
      return metres = found->corners[corner];
  }
  return metres;
}

bool EasedGround::is_own(GridPoint vertex_at) {
  const SamplePos at = sample_before(reader().in_cells(vertex_at));
  return reader().has_ground(at) || !std::isnan(vertex(levels_.front(), at));
}

EasedHeight EasedGround::at(GridPoint point, std::size_t above, bool smooth) {
  if (above == levels_.size()) return {};
  Level& level = levels_[above];
  const GridPoint own = level.reader.in_cells(point);
  const SamplePos cell = sample_before(own);
  const Window& extent = level.reader.dataset().extent;
  const Window& near = level.near;
  if (!near.contains(SamplePos{level.reader.circles() ? near.x0 : cell.x, cell.y}))
    return at(point, above + 1, true);
  const auto is_within = [&] {
    return point.y >= static_cast<double>(extent.y0) - 0.5 &&
           point.y <= static_cast<double>(extent.y1) - 0.5 &&
           level.reader.inside(sample_before({point.x + 0.5, static_cast<double>(extent.y0)}));
  };
  const SamplePos held{std::max(cell.x, extent.x0 >> level.reader.level()),
                       std::max(cell.y, extent.y0 >> level.reader.level())};
  if (!smooth && is_within() && level.reader.has_ground(held)) {
    const Reading reading = level.reader.read(point);
    return {reading.metres, 1, reading.error};
  }
  const double u = own.x - static_cast<double>(cell.x);
  const double v = own.y - static_cast<double>(cell.y);
  if (level.last_cell != cell) {
    level.last_cell = cell;
    for (int i = 0; i < 16; ++i)
      level.around[i] = vertex(level, {cell.x + i % 4 - 1, cell.y + i / 4 - 1});
  }
  const std::array across = smooth ? spline_weights(u) : std::array<double, 4>{0, 1 - u, u, 0};
  const std::array down = smooth ? spline_weights(v) : std::array<double, 4>{0, 1 - v, v, 0};
  double sum = 0;
  double weights = 0;
  for (int i = 0; i < 16; ++i) {
    if (std::isnan(level.around[i])) continue;
    const double weight = across[i % 4] * down[i / 4];
    sum += weight * level.around[i];
    weights += weight;
  }
  // A spline has lost some of its weight before it reaches the edge of the ground.
  const bool gives_way = smooth && above + 1 < levels_.size();
  const double cover = std::min(1.0, gives_way ? 1.4 * weights : weights);
  const double share = cover * cover * (3 - 2 * cover);
  const double part = weights > 0 ? share * sum / weights : 0;
  if (share >= 1) return {part, 1};
  const EasedHeight rest = at(point, above + 1, true);
  return {part + (1 - share) * rest.metres, share + (1 - share) * rest.share};
}

}  // namespace terrace::inline exports
