#include "level_reader.hpp"

#include <cmath>
#include <limits>
#include <set>

#include "terrace/core/parallel_for.hpp"
#include "terrace/geodesy/projector.hpp"
#include "terrace/quadtree/dependency_graph.hpp"
#include "terrace/quadtree/lattice.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/quadtree/void_mask.hpp"
#include "terrace/store/source_layers.hpp"

namespace terrace::inline exports {
namespace {

// A view needs a few tiles at a time, and the derived cache keeps the rest.
constexpr std::size_t kHeldTiles = 64;

GridPoint clamped_to(const Window& window, GridPoint point) {
  return {std::clamp(point.x, static_cast<double>(window.x0), static_cast<double>(window.x1 - 1)),
          std::clamp(point.y, static_cast<double>(window.y0), static_cast<double>(window.y1 - 1))};
}

}  // namespace

std::vector<SourceLayer> layers_of(const DatasetInfo& dataset) {
  std::vector<SourceLayer> layers = explicit_layers(dataset);
  std::erase_if(layers, [](const SourceLayer& layer) { return layer.extent.empty(); });
  std::ranges::sort(layers, {}, &SourceLayer::level);
  return layers;
}

int level_for(const DatasetInfo& dataset, double spacing) {
  const double coarsest = top_level_of(dataset.extent) + kTileShift;
  return static_cast<int>(std::clamp(std::round(std::log2(spacing)), 0.0, coarsest));
}

double LevelCell::on_triangles() const {
  return facet_in_cell(corners.data(), &corners[2], main_diagonal, u, v).height;
}

double LevelCell::bilinear() const {
  const auto [a, b, c, d] = corners;
  return a + u * (b - a) + v * (c - a) + u * v * (a - b - c + d);
}

double LevelReader::Decoded::metres(int x, int y) const {
  return to_metres(heights[vertex_index(x, y)]).value;
}

double LevelReader::Decoded::error(int skipped) const {
  return to_metres(std::max(least_error, summary.lattice_errors[skipped])).value;
}

LevelReader::LevelReader(TileSource& source, int level, Metres tolerance, Use use)
    : source_(source),
      use_(use),
      level_(level),
      top_level_(source.top_level()),
      // The errors of sparser lattices are known only for a tile's true heights.
      rung_(level > top_level_ ? Rung{0} : rung_within(tolerance_in_ticks(tolerance))),
      columns_per_turn_(columns_per_turn(source.dataset().geometry, source.dataset().extent)) {}

LevelReader::Decoded LevelReader::decode(TileKey key, const TileSummary& summary) {
  const Ticks least = level_error(dataset(), key, summary);
  // A tile that is interpolated under a leaf has no stream.
  if (rung_ == 0 || !source_.stored_summary(key)) return {source_.heights(key), summary, least};
  const SharedBytes stream = source_.mesh(key);
  const Slice last = last_slice_at(list_slices(*stream), rung_);
  // Neighbours share a whole tile through the cache, which soon repays decoding a little more.
  if (2 * last.end > stream->size()) return {source_.heights(key), summary, least};
  return {source_.heights_of_prefix(key, last.end), summary, std::max(least, last.error + 1)};
}

void LevelReader::prefetch(std::span<const GridPoint> points, int threads) {
  std::set<TileKey> found;
  Window latest;
  for (const GridPoint point : points) {
    const SamplePos at = sample_before(clamped_to(dataset().extent, point));
    if (!latest.contains(at)) latest = found.insert(owner_of(at, level_)).first->owned();
  }
  const std::vector keys(found.begin(), found.end());
  parallel_for(keys.size(), threads, [&](std::size_t i) {
    if (source_.summary(keys[i])) source_.heights(keys[i]);
  });
}

// A void vertex has the height of ground nearby, which is within its cell if that has any.
void LevelReader::note_vertices_at(SamplePos position, int level) {
  if (use_ != Use::kFewVertices) return;
  source_.note_read_around(
      widened({position.x, position.y, position.x + 1, position.y + 1}, std::int64_t{2} << level));
}

[[gnu::noinline]] void LevelReader::turn_to(TileKey key) {
  if (tiles_.size() > kHeldTiles) tiles_.clear();
  const auto [entry, fresh] = tiles_.try_emplace(key);
  latest_ = &*entry;
  if (fresh && use_ == Use::kWholeTiles) source_.note_read(key);
  if (const auto summary = fresh ? source_.summary(key) : std::nullopt) {
    entry->second = decode(key, *summary);
    entry->second->solid = !has_voids(dataset(), key, *summary);
  }
  const bool solid = use_ == Use::kWholeTiles && key.level == std::min(level_, top_level_) &&
                     entry->second && entry->second->solid;
  solid_ = solid ? key.owned().clipped(dataset().extent) : Window{};
}

LevelReader::Decoded* LevelReader::decoded(TileKey key) {
  if (latest_ == nullptr || latest_->first != key) turn_to(key);
  return latest_->second ? &*latest_->second : nullptr;
}

SamplePos LevelReader::within_turn(SamplePos position) const {
  const Window& extent = dataset().extent;
  if (columns_per_turn_ && position.x < extent.x0) position.x += *columns_per_turn_;
  if (columns_per_turn_ && position.x >= extent.x1) position.x -= *columns_per_turn_;
  return position;
}

bool LevelReader::inside(SamplePos position) const {
  return dataset().extent.contains(within_turn(position));
}

TileKey LevelReader::owner_of(SamplePos position, int level) const {
  const int stored = std::min(level, top_level_);
  return {stored, static_cast<std::int32_t>(position.x >> (stored + kTileShift)),
          static_cast<std::int32_t>(position.y >> (stored + kTileShift))};
}

double LevelReader::sample(SamplePos position) {
  constexpr double kNoHeight = std::numeric_limits<double>::quiet_NaN();
  if (!inside(position)) return kNoHeight;
  position = within_turn(position);
  const TileKey key = owner_of(position, level_);
  note_vertices_at(position, key.level);
  Decoded* tile = decoded(key);
  if (tile == nullptr) return kNoHeight;
  const auto x = static_cast<int>((position.x >> key.level) & (kTileCells - 1));
  const auto y = static_cast<int>((position.y >> key.level) & (kTileCells - 1));
  if (!tile->solid) {
    if (!tile->covers) tile->covers = source_.covers(key);
    if ((*tile->covers)[y * kTileCells + x] == Cover::kVoid) return kNoHeight;
  }
  return tile->metres(x, y);
}

void LevelReader::read_window(const Window& vertices, std::span<double> metres) {
  for (const TileKey key : tiles_owning(refined(vertices, level_), std::min(level_, top_level_))) {
    const Window part = refined(key.owned(), -level_).clipped(vertices);
    const Decoded* tile = decoded(key);
    const bool solid = tile != nullptr && key.level == level_ && tile->solid;
    for (auto y = part.y0; y < part.y1; ++y) {
      double* row = &metres[vertices.offset_of({part.x0, y})];
      for (auto x = part.x0; x < part.x1; ++x, ++row) {
        *row = solid ? tile->metres(static_cast<int>(x & (kTileCells - 1)),
                                    static_cast<int>(y & (kTileCells - 1)))
                     : sample({x * (std::int64_t{1} << level_), y * (std::int64_t{1} << level_)});
      }
    }
  }
}

bool LevelReader::has_ground(SamplePos cell) {
  const std::int64_t side = std::int64_t{1} << level_;
  if (solid_.contains(SamplePos{cell.x * side, cell.y * side})) return true;
  const std::int64_t step = std::int64_t{1} << std::min(level_, top_level_);
  const SamplePos first = within_turn({cell.x * side, cell.y * side});
  const Window part = dataset().extent.clipped({first.x, first.y, first.x + side, first.y + side});
  for (auto y = part.y0; y < part.y1; y = (y & -step) + step) {
    for (auto x = part.x0; x < part.x1; x = (x & -step) + step) {
      if (!std::isnan(sample({x, y}))) return true;
    }
  }
  return false;
}

std::optional<LevelCell> LevelReader::cell_in(TileKey key, GridPoint point, int level) {
  const SamplePos before = sample_before(point);
  note_vertices_at(before, level);
  const Decoded* tile = decoded(key);
  if (tile == nullptr) return std::nullopt;
  const SamplePos place{before.x >> level, before.y >> level};
  const int stride = 1 << (level - key.level);
  const auto x = static_cast<int>((place.x * stride) & (kTileCells - 1));
  const auto y = static_cast<int>((place.y * stride) & (kTileCells - 1));
  const auto side = static_cast<double>(std::int64_t{1} << level);
  return LevelCell{{tile->metres(x, y), tile->metres(x + stride, y), tile->metres(x, y + stride),
                    tile->metres(x + stride, y + stride)},
                   point.x / side - static_cast<double>(place.x),
                   point.y / side - static_cast<double>(place.y),
                   has_main_diagonal(place.x, place.y),
                   tile->error(level - key.level)};
}

std::optional<LevelCell> LevelReader::cell_at(GridPoint point) {
  return cell_in(owner_of(sample_before(point), level_), point, level_);
}

// A level has no tile in a large void, but a coarser one has a fill there.
[[gnu::noinline]] double LevelReader::fill_at(GridPoint point) {
  for (int level = level_ + 1; level <= top_level_; ++level) {
    const auto cell = cell_in(owner_of(sample_before(point), level), point, level);
    if (cell) return cell->bilinear();
  }
  std::pair nearest{std::numeric_limits<double>::infinity(), 0.0};
  for (const TileKey key : tiles_owning(dataset().extent, top_level_)) {
    const GridPoint edge = clamped_to(key.owned(), point);
    if (const auto cell = cell_in(key, edge, top_level_)) {
      nearest =
          std::min(nearest, {std::hypot(edge.x - point.x, edge.y - point.y), cell->bilinear()});
    }
  }
  return nearest.second;
}

[[gnu::flatten]] Reading LevelReader::read_inside(GridPoint point) {
  const std::optional<LevelCell> cell = cell_at(point);
  if (!cell) return {fill_at(point), 0};
  const auto [a, b, c, d] = cell->corners;
  const double twist = std::abs(a - b - c + d);
  const double rise = std::abs(b - a) + std::abs(c - a) + twist;
  // A bilinear patch is furthest from the two triangles at its centre.
  return {cell->bilinear(), cell->error + (level_ > 0 ? twist / 4 : 0) + kSlack * rise};
}

Reading LevelReader::read(GridPoint point) {
  const Window& extent = dataset().extent;
  const auto first = static_cast<double>(extent.x0);
  const auto last = static_cast<double>(extent.x1 - 1);
  const GridPoint edge = clamped_to(extent, point);
  if (edge.x == point.x || columns_per_turn_ != extent.width()) return read_inside(edge);
  const Reading west = read_inside({last, edge.y});
  const Reading east = read_inside({first, edge.y});
  const double share = point.x < first ? point.x - first + 1 : point.x - last;
  return {std::lerp(west.metres, east.metres, std::clamp(share, 0.0, 1.0)),
          std::max(west.error, east.error)};
}

double LevelReader::for_each_vertex(const Window& window,
                                    const std::function<void(GridPoint, double)>& visit) {
  double error = 0;
  for (const TileKey key : tiles_owning(window, std::min(level_, top_level_))) {
    const Decoded* tile = decoded(key);
    if (tile == nullptr) continue;
    const int skipped = level_ - key.level;
    error = std::max(error, tile->error(skipped));
    const SamplePos origin = key.position(0, 0);
    const Window part = window.clipped(key.owned()).shifted(-origin.x, -origin.y);
    for (auto row = part.y0 >> level_; row <= ((part.y1 - 1) >> level_) + 1; ++row) {
      for (auto column = part.x0 >> level_; column <= ((part.x1 - 1) >> level_) + 1; ++column) {
        const auto x = static_cast<int>(column << skipped);
        const auto y = static_cast<int>(row << skipped);
        const SamplePos at = key.position(x, y);
        visit({static_cast<double>(at.x), static_cast<double>(at.y)}, tile->metres(x, y));
      }
    }
  }
  return error;
}

}  // namespace terrace::inline exports
