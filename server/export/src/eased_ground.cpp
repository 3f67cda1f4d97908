#include "eased_ground.hpp"

#include <cmath>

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
  return WebMapExtent(dataset).widened(std::ldexp(2, level));
}

}  // namespace

WebMapExtent eased_extent(const DatasetInfo& finest) {
  return reach_of(finest, last_eased_level(finest));
}

EasedGround::EasedGround(TileSource& source, int level, Metres tolerance)
    : surroundings_(source.dataset()) {
  const int last = std::max(
      level, std::min(last_eased_level(source.dataset()), level_for(source.dataset(), INFINITY)));
  for (int own = level; own <= last; ++own) levels_.emplace_back(source, own, tolerance);
  surroundings_ = reach_of(source.dataset(), last);
}

double EasedGround::vertex(Level& level, SamplePos at) {
  const auto [entry, fresh] = level.vertices.try_emplace(at, kVoidHeight);
  LevelReader& reader = level.reader;
  for (int corner = 0; fresh && corner < 4; ++corner) {
    const SamplePos cell{at.x - corner % 2, at.y - corner / 2};
    if (!reader.has_ground(cell)) continue;
    const auto side = static_cast<std::int64_t>(reader.spacing());
    const SamplePos first = reader.within_turn({cell.x * side, cell.y * side});
    if (const auto found =
            reader.cell_at({static_cast<double>(first.x), static_cast<double>(first.y)}))
      return entry->second = found->corners[corner];
  }
  return entry->second;
}

bool EasedGround::is_own(GridPoint vertex_at) {
  const SamplePos at =
      nearest_sample({vertex_at.x / reader().spacing(), vertex_at.y / reader().spacing()});
  return reader().has_ground(at) || !std::isnan(vertex(levels_.front(), at));
}

EasedHeight EasedGround::at(GridPoint point, std::size_t above) {
  if (above == levels_.size()) return {};
  Level& level = levels_[above];
  const GridPoint own{point.x / level.reader.spacing(), point.y / level.reader.spacing()};
  const SamplePos cell{std::llround(std::floor(own.x)), std::llround(std::floor(own.y))};
  const Window& extent = level.reader.dataset().extent;
  const bool within =
      point.y >= static_cast<double>(extent.y0) - 0.5 &&
      point.y <= static_cast<double>(extent.y1) - 0.5 &&
      level.reader.inside(nearest_sample({point.x, static_cast<double>(extent.y0)}));
  const SamplePos held{std::max(cell.x, extent.x0 >> level.reader.level()),
                       std::max(cell.y, extent.y0 >> level.reader.level())};
  if (above == 0 && within && level.reader.has_ground(held)) {
    const Reading reading = level.reader.read(point);
    return {reading.metres, 1, reading.error};
  }
  const double u = own.x - static_cast<double>(cell.x);
  const double v = own.y - static_cast<double>(cell.y);
  double sum = 0;
  double weights = 0;
  for (int corner = 0; corner < 4; ++corner) {
    const double metres = vertex(level, {cell.x + corner % 2, cell.y + corner / 2});
    if (std::isnan(metres)) continue;
    const double weight = (corner % 2 == 1 ? u : 1 - u) * (corner / 2 == 1 ? v : 1 - v);
    sum += weight * metres;
    weights += weight;
  }
  const double share = weights * weights * (3 - 2 * weights);
  const double part = weights > 0 ? share * sum / weights : 0;
  if (share >= 1) return {part, 1};
  const EasedHeight rest = at(point, above + 1);
  return {part + (1 - share) * rest.metres, share + (1 - share) * rest.share};
}

}  // namespace terrace::inline exports
