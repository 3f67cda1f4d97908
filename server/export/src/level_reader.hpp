#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <map>
#include <optional>

#include "terrace/query/tile_source.hpp"

namespace terrace::inline exports {

// Plain x86-64 has no instruction for std::floor.
inline std::int64_t floor_of(double value) {
  const auto whole = static_cast<std::int64_t>(value);
  return whole - std::int64_t{value < static_cast<double>(whole)};
}

inline SamplePos sample_before(GridPoint point) {
  return {floor_of(point.x), floor_of(point.y)};
}

// Tiles are made from this, so that they show insets. Its levels count up from the finest source's.
inline TileSource finest_view(const TileSource& source) {
  return source.seen_from(source.stored_dataset().finest_level);
}

// The finest first; one, for a dataset without insets.
std::vector<SourceLayer> layers_of(const DatasetInfo& dataset);

// The level to read for a view whose points are this many level-0 samples apart. Every export
// chooses its level here. One above the dataset's top takes every 2^k-th vertex of the top.
int level_for(const DatasetInfo& dataset, double spacing);

// The four vertices around a point, in metres and in row-major order.
struct LevelCell {
  std::array<double, 4> corners{};
  double u = 0;
  double v = 0;
  bool main_diagonal = false;
  double error = 0;  // bounds the distance from any valid sample to the cell's two triangles

  [[nodiscard]] double on_triangles() const;
  [[nodiscard]] double bilinear() const;
};

struct Reading {
  double metres = 0;
  // From the source's bilinear surface, if that has no void within LevelReader::kSlack.
  double error = 0;
};

// One level of a dataset's heights, decoded as they are needed. For one thread.
class LevelReader {
 public:
  // How far a position may be out, in the level's cells, and still keep a reading's error.
  static constexpr double kSlack = 0.002;

  // How much of its tiles a reader's result depends on, for the source's log.
  enum class Use : std::uint8_t { kWholeTiles, kFewVertices };

  // With a tolerance, it decodes only the part of each tile that this needs.
  LevelReader(TileSource& source, int level, Metres tolerance = {}, Use use = Use::kWholeTiles);

  [[nodiscard]] const DatasetInfo& dataset() const { return source_.dataset(); }
  [[nodiscard]] int level() const { return level_; }
  [[nodiscard]] bool circles() const { return columns_per_turn_.has_value(); }
  // Level-0 samples from one vertex to the next.
  [[nodiscard]] double spacing() const { return static_cast<double>(std::int64_t{1} << level_); }
  [[nodiscard]] GridPoint in_cells(GridPoint point) const {
    return {point.x * cells_per_sample_, point.y * cells_per_sample_};
  }

  // Decodes the tiles under the points side by side, into the derived cache.
  void prefetch(std::span<const GridPoint> points, int threads);
  // The vertex at or before `position`; NaN if all samples in its cell are void.
  double sample(SamplePos position);
  // The same for a window of the level's own vertices, within the extent.
  void read_window(const Window& vertices, std::span<double> metres);
  // Whether any sample of the level's cell is valid.
  bool has_ground(SamplePos cell);
  [[nodiscard]] SamplePos within_turn(SamplePos position) const;
  [[nodiscard]] bool inside(SamplePos position) const;
  // Nothing where the level has no tile.
  std::optional<LevelCell> cell_at(GridPoint point);
  // Anywhere: a void has its stored fill, and beyond the extent the edge goes on.
  Reading read(GridPoint point);
  // Visits the corners of the cells that meet `window`, some twice. Returns the cells' error.
  double for_each_vertex(const Window& window, const std::function<void(GridPoint, double)>& visit);

 private:
  struct Decoded {
    TileHeights heights;
    TileSummary summary;
    Ticks least_error = 0;                // of its level, or of a prefix if only that was decoded
    bool solid = false;                   // it has no voids
    std::optional<Packed<Cover>> covers;  // read on first use

    [[nodiscard]] double metres(int x, int y) const;
    // For the surface through every 2^skipped-th vertex.
    [[nodiscard]] double error(int skipped) const;
  };

  Decoded decode(TileKey key, const TileSummary& summary);
  void note_vertices_at(SamplePos position, int level);
  void turn_to(TileKey key);
  // Null if there is no such tile. Good until the next call.
  Decoded* decoded(TileKey key);
  [[nodiscard]] TileKey owner_of(SamplePos position, int level) const;
  std::optional<LevelCell> cell_in(TileKey key, GridPoint point, int level);
  Reading read_inside(GridPoint point);
  double fill_at(GridPoint point);

  TileSource& source_;
  Use use_;
  int level_;
  double cells_per_sample_ = 1 / spacing();
  int top_level_;
  Rung rung_;
  std::optional<std::int64_t> columns_per_turn_;
  std::map<TileKey, std::optional<Decoded>> tiles_;
  decltype(tiles_)::value_type* latest_ = nullptr;
  Window solid_;  // samples of the latest tile that are known to be valid, and need no noting
};

}  // namespace terrace::inline exports
