#include "horizon_table.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace terrace::inline analysis {
namespace {

constexpr float kEndless = std::numeric_limits<float>::infinity();
// A cell that spans more bins than this is split, as its bounds would be loose for each of them.
constexpr double kWidestSpan = 96;
constexpr int kMostSplits = 7;
constexpr int kSectors = 8;
// Covers the rounding of a rise to a float.
constexpr double kRiseSlack = 2e-7;

template <class Cell, class Value>
std::pair<double, double> range_over(const Cell& cell, Value value) {
  const std::array values{value(*cell[0]), value(*cell[1]), value(*cell[2]), value(*cell[3])};
  return {std::min(std::min(values[0], values[1]), std::min(values[2], values[3])),
          std::max(std::max(values[0], values[1]), std::max(values[2], values[3]))};
}

double squared_apart(MapPoint a, MapPoint b) {
  return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

// The square of half its longer diagonal.
template <class Cell>
double spread_of(const Cell& cell) {
  return std::max(squared_apart(cell[0]->place, cell[3]->place),
                  squared_apart(cell[1]->place, cell[2]->place)) /
         4;
}

}  // namespace

HorizonTable::HorizonTable(const ViewGround& ground, Metres mast, const Executor& executor)
    : ground_(ground),
      mast_(mast.value),
      bands_per_metre_(1 / ground.band),
      bands_(static_cast<int>(ground.radius / ground.band) + 1),
      // A bin is about as wide as the furthest cells, unless a narrow raster could not pay for
      // that.
      bins_(4 * static_cast<int>(std::min(2 * ground.radius / ground.least_cell_side,
                                          1.0 * ground.width * ground.height / bands_) +
                                 4)),
      most_(index(bands_, 0), -kEndless),
      least_(most_) {
  constexpr double kRingGrowth = 1.15;
  list_blocks();
  // Ring by ring from the observer, so that near ground can rule out whole blocks behind it.
  for (auto ring = blocks_.begin(); ring != blocks_.end();) {
    settle_bands_before(band_of(ring->nearest));
    const double outer = kRingGrowth * ring->nearest + ground.band;
    const auto end = std::find_if(ring, blocks_.end(),
                                  [&](const Block& block) { return block.nearest > outer; });
    // Threads take the blocks that lie within one sector each, and so share no bin.
    const auto sector_of = [&](const Block& block) {
      const int first = static_cast<int>(std::floor((block.first - 2) * kSectors / bins_));
      return first == static_cast<int>((block.last + 2) * kSectors / bins_) && first < kSectors
                 ? first
                 : kSectors;
    };
    const auto add_sector = [&](std::size_t sector) {
      for (Block& block : std::span(ring, end)) {
        if (std::cmp_equal(sector_of(block), sector)) add_block(block);
      }
    };
    executor(kSectors, add_sector);
    add_sector(kSectors);
    ring = end;
  }
  settle_bands_before(bands_);
  most_by_bin_.resize(most_.size());
  executor(kSectors, [&](std::size_t sector) {
    const auto edge = [&](std::size_t at) { return static_cast<int>(at * bins_ / kSectors); };
    for (int bin = edge(sector); bin < edge(sector + 1); ++bin) {
      for (int band = 0; band < bands_; ++band)
        most_by_bin_[static_cast<std::size_t>(bin) * bands_ + band] = most_[index(band, bin)];
    }
  });
}

void HorizonTable::settle_bands_before(int end) {
  for (std::size_t i = index(settled_bands_, 0); i < index(end, 0); ++i)
    least_[i] = std::max(least_[i], least_[i - bins_]);
  settled_bands_ = std::max(settled_bands_, end);
}

// The last may pass the count of bins, where they start again.
template <class Corners>
std::pair<double, double> HorizonTable::directions_of(const Corners& cell) const {
  const auto plain = range_over(cell, [](const Corner& at) { return at.direction; });
  if (plain.second - plain.first <= bins_ / 2.0) return plain;
  return range_over(cell, [&](const Corner& at) {
    return at.direction < bins_ / 2.0 ? at.direction + bins_ : at.direction;
  });
}

void HorizonTable::list_blocks() {
  // Room for a block's sides to bend.
  constexpr double kMargin = 0.02;
  const auto corner = [&](int x, int y) {
    MapPoint place;
    ground_.locate_row(std::min(x, ground_.width - 1), std::min(y, ground_.height - 1),
                       {&place, 1});
    return corner_at(place, 0);
  };
  for (int y = 0; y + 1 < ground_.height; y += Block::kSide) {
    std::array corners{Corner(), corner(0, y), Corner(), corner(0, y + Block::kSide)};
    for (int x = 0; x + 1 < ground_.width; x += Block::kSide) {
      corners = {corners[1], corner(x + Block::kSide, y), corners[3],
                 corner(x + Block::kSide, y + Block::kSide)};
      const Cell cell{&corners[0], &corners[1], &corners[2], &corners[3]};
      const double spread = spread_of(cell);
      const auto [closest, furthest] =
          range_over(cell, [](const Corner& at) { return at.distance; });
      const double room = kMargin * std::sqrt(spread);
      const double nearest = std::sqrt(std::max(closest * closest - spread, 0.0)) - room;
      const auto [first, last] = nearest > 0 ? directions_of(cell) : std::pair(0.0, 1.0 * bins_);
      const double wider = kMargin * (last - first);
      if (nearest <= ground_.radius)
        blocks_.push_back(
            {x, y, std::max(nearest, 0.0), furthest + room, first - wider, last + wider});
    }
  }
  std::ranges::sort(blocks_, {}, &Block::nearest);
}

bool HorizonTable::is_hidden(const Block& block) const {
  if (block.nearest < settled_bands_ * ground_.band) return false;
  double top = -HUGE_VAL;
  double sum = 0;
  for (int y = block.y; y <= std::min(block.y + Block::kSide, ground_.height - 1); ++y) {
    for (int x = block.x; x <= std::min(block.x + Block::kSide, ground_.width - 1); ++x) {
      top = std::max(top, ground_.at(x, y));
      sum += ground_.at(x, y);
    }
  }
  const double above =
      top + mast_ + ground_.least_error_beyond(HUGE_VAL) + ground_.foot.error.value - ground_.eye;
  const double rise =
      above / (above > 0 ? block.nearest : block.furthest) - ground_.fall * block.nearest;
  const float* horizon = &least_[index(settled_bands_ - 1, 0)];
  for (int bin = static_cast<int>(std::floor(block.first)); bin <= block.last; ++bin) {
    if (rise >= horizon[bin < 0 ? bin + bins_ : bin >= bins_ ? bin - bins_ : bin]) return false;
  }
  return !std::isnan(sum);
}

HorizonTable::Corner HorizonTable::corner_at(MapPoint place, double metres) const {
  const double distance = std::sqrt(place.x * place.x + place.y * place.y) + 1e-9;
  const double nearness = 1 / distance;
  return {place,
          metres,
          distance,
          nearness,
          (metres - ground_.eye) * nearness - ground_.fall * distance,
          direction_of(place)};
}

void HorizonTable::add_block(Block& block) {
  block.hidden = is_hidden(block);
  if (block.hidden) return;
  const int cells = std::min(Block::kSide, ground_.width - 1 - block.x);
  std::array<MapPoint, Block::kSide + 1> places;
  std::array<std::array<Corner, Block::kSide + 1>, 2> rows;
  for (int y = block.y; y <= std::min(block.y + Block::kSide, ground_.height - 1); ++y) {
    auto& row = rows[y % 2];
    const auto& above = rows[1 - y % 2];
    ground_.locate_row(block.x, y, places);
    for (int x = 0; x <= cells; ++x) row[x] = corner_at(places[x], ground_.at(block.x + x, y));
    for (int x = 0; y > block.y && x < cells; ++x) {
      const Cell cell{&above[x], &above[x + 1], &row[x], &row[x + 1]};
      const auto [low, high] = range_over(cell, [](const Corner& at) { return at.metres; });
      add(cell, ground_.cell_error(block.x + x, y - 1, high - low) + ground_.foot.error.value, 0);
    }
  }
}

// Bilinear ground is a weighted mean of its corners, so its rise lies between theirs, but for the
// little by which the mean of their distances passes its own.
void HorizonTable::add(const Cell& cell, double error, int splits) {
  const double spread = spread_of(cell);
  const auto [closest, furthest] = range_over(cell, [](const Corner& at) { return at.distance; });
  const double nearest_squared = closest * closest - spread;
  const auto [first, last] = directions_of(cell);
  const bool underfoot = nearest_squared <= spread / 100;
  if ((underfoot || last - first > kWidestSpan) && splits < kMostSplits)
    return split(cell, error, splits);

  const bool known =
      !std::isnan(cell[0]->metres + cell[1]->metres + cell[2]->metres + cell[3]->metres);
  if (underfoot) {
    const double top = range_over(cell, [](const Corner& at) { return at.metres; }).second + error;
    const bool below = known && top < ground_.eye;
    return raise(most_, 0, 0, bins_,
                 below ? static_cast<float>((top - ground_.eye) / (2 * furthest)) : kEndless);
  }
  const double nearest = std::sqrt(nearest_squared);
  const double loose = spread / (2 * nearest_squared) + kRiseSlack;
  const double high =
      range_over(cell, [&](const Corner& at) { return at.rise + error * at.nearness; }).second;
  const float most =
      known
          ? static_cast<float>(high + std::abs(high) * loose + 2 * ground_.fall * loose * furthest)
          : kEndless;
  // A ray that passes a corner may be taken through the cell on either side of it.
  const double margin = (last - first) / 256;
  const int far_band = band_of(furthest);
  for (int band = band_of(nearest); band <= far_band; ++band) {
    raise(most_, band, static_cast<int>(first - margin + 1) - 1,
          static_cast<int>(last + margin) + 1, most);
  }
  const int first_whole = static_cast<int>(first + margin) + 1;
  const int end_whole = static_cast<int>(last - margin);
  if (!known || first_whole >= end_whole) return;
  const double low =
      range_over(cell, [&](const Corner& at) { return at.rise - error * at.nearness; }).first;
  raise(least_, far_band, first_whole, end_whole, static_cast<float>(low - std::abs(low) * loose));
}

void HorizonTable::split(const Cell& cell, double error, int splits) {
  std::array<Corner, 9> nodes;
  for (int node = 0; node < 9; ++node) {
    const int row = node / 3;
    const std::array across{1 - (node % 3) / 2.0, (node % 3) / 2.0};
    const std::array down{1 - row / 2.0, row / 2.0};
    MapPoint place;
    double metres = 0;
    for (int i = 0; i < 4; ++i) {
      const double weight = across[i % 2] * down[i / 2];
      place = {place.x + weight * cell[i]->place.x, place.y + weight * cell[i]->place.y};
      metres += weight * cell[i]->metres;
    }
    nodes[node] = corner_at(place, metres);
  }
  for (const int first : {0, 1, 3, 4})
    add({&nodes[first], &nodes[first + 1], &nodes[first + 3], &nodes[first + 4]}, error,
        splits + 1);
}

void HorizonTable::raise(std::vector<float>& table, int band, int first, int end,
                         float rise) const {
  float* row = &table[index(band, 0)];
  if (first >= 0 && end <= bins_) {
    for (int bin = first; bin < end; ++bin) row[bin] = std::max(row[bin], rise);
    return;
  }
  for (int bin = first + bins_; bin < end + bins_; ++bin)
    row[bin % bins_] = std::max(row[bin % bins_], rise);
}

}  // namespace terrace::inline analysis
