#pragma once

#include <vector>

#include "view_ground.hpp"

namespace terrace::inline analysis {

// Bounds on how steeply the source's ground rises from the observer's eye, by band of distance and
// by bin of direction. They settle most rays, and tell the others which bands to walk.
class HorizonTable {
 public:
  // A square of cells, by its first sample.
  struct Block {
    static constexpr int kSide = 8;
    int x = 0;
    int y = 0;
    double nearest = 0;  // none of it is nearer than this, or further than the next
    double furthest = 0;
    double first = 0;  // its directions
    double last = 0;
    bool hidden = false;  // all of it, masts included, so that it can hide nothing more
  };

  // `mast` stands on each sample.
  HorizonTable(const ViewGround& ground, Metres mast, const Executor& executor);

  // Those that the radius reaches.
  [[nodiscard]] const std::vector<Block>& blocks() const { return blocks_; }

  [[nodiscard]] int bin_of(MapPoint place) const {
    return std::min(static_cast<int>(direction_of(place)), bins_ - 1);
  }
  [[nodiscard]] int band_of(double distance) const {
    return std::min(static_cast<int>(distance * bands_per_metre_), bands_ - 1);
  }
  // For each band, what no ground of that bin is steeper than. It is infinite at a void.
  [[nodiscard]] std::span<const float> most_along(int bin) const {
    return std::span(most_by_bin_).subspan(static_cast<std::size_t>(bin) * bands_, bands_);
  }
  // Every ray of the bin passes over ground this steep before the band's end.
  [[nodiscard]] float least_so_far(int band, int bin) const { return least_[index(band, bin)]; }

 private:
  struct Corner {
    MapPoint place;
    double metres = 0;
    double distance = 0;
    double nearness = 0;  // 1 / distance
    double rise = 0;
    double direction = 0;
  };
  using Cell = std::array<const Corner*, 4>;  // row by row

  [[nodiscard]] std::size_t index(int band, int bin) const {
    return static_cast<std::size_t>(band) * bins_ + bin;
  }
  // In bins. It grows with the angle, and costs one division.
  [[nodiscard]] double direction_of(MapPoint place) const {
    const double slant = place.y / (std::abs(place.x) + std::abs(place.y) + 1e-30);
    return (place.x >= 0 ? 1 + slant : 3 - slant) * bins_ / 4;
  }
  [[nodiscard]] Corner corner_at(MapPoint place, double metres) const;
  template <class Corners>
  [[nodiscard]] std::pair<double, double> directions_of(const Corners& cell) const;
  void list_blocks();
  void settle_bands_before(int end);
  [[nodiscard]] bool is_hidden(const Block& block) const;
  void add_block(Block& block);
  void add(const Cell& cell, double error, int splits);
  void split(const Cell& cell, double error, int splits);
  void raise(std::vector<float>& table, int band, int first, int end, float rise) const;

  const ViewGround& ground_;
  double mast_;
  double bands_per_metre_;
  int bands_;
  int bins_;
  std::vector<float> most_;
  std::vector<float> most_by_bin_;
  std::vector<float> least_;
  int settled_bands_ = 1;  // whose `least_` takes in those before them
  std::vector<Block> blocks_;
};

}  // namespace terrace::inline analysis
