#pragma once

// The bins of one held interval, and their slots under a law that is cut to it.

#include "pass_rows.hpp"

namespace terrace::inline sealing {

// The most that a cut seal may divide the held tolerance's interval by. Each bin takes a slot.
inline constexpr std::int64_t kMaxCutRatio = 1000;

// A cut seal's bins, as distances from a guess in sixteenths of a step.
struct CutRuler {
  explicit CutRuler(const Narrowing& terms)
      : bin(terms.bin()), tolerance(terms.tolerance), per_bin((1 << 30) / bin) {}

  // The place in a law's fine tails of a distance's size.
  [[nodiscard]] std::int32_t place(std::int32_t distance, std::int32_t spread) const {
    constexpr std::uint32_t kQuarterOctaves = 0x98B5D7FF;  // 255, 215, 181 and 152
    const auto size = static_cast<std::uint32_t>(std::abs(distance));
    const auto parts = static_cast<std::uint32_t>(std::uint64_t{size} * per_bin >> 26);
    const std::uint32_t scales = parts * (kQuarterOctaves >> 8 * (spread & 3) & 255) * 2;
    return fine_place(scales >> (spread >> 2));
  }

  std::int32_t bin;
  std::int32_t tolerance;
  std::uint32_t per_bin;
};

inline std::int32_t share_below(std::int32_t distance, std::int32_t tail) {
  return distance < 0 ? tail : 2 * kFineHalf - tail;
}

// The first slot of bin `bin` of `count`, where `share` of `total` lies below it. A double holds
// the product exactly, so this is the whole-number quotient; unlike that, it can be vector code.
inline std::int32_t first_slot(std::int32_t share, std::int32_t total, std::int32_t count,
                               std::int32_t bin) {
  return static_cast<std::int32_t>(1.0 * share * (std::int32_t{kRansSlots} - count) / (total + 1)) +
         bin;
}

// One sample's bins, numbered from its interval's lower end.
class CutBins {
 public:
  CutBins(const CutRuler& ruler, const std::int32_t* tails, std::int32_t range, std::int32_t guess,
          std::int32_t centre, int spread)
      : ruler_(ruler),
        tails_(tails),
        spread_(spread),
        central_((centre + ruler.tolerance) / ruler.bin),
        count_(central_ + 1 + (range - centre + ruler.tolerance) / ruler.bin),
        first_edge_(((centre - ruler.tolerance - central_ * ruler.bin) << kFractionBits) - 8 -
                    guess),
        floor_(below(-8 - guess)),
        total_(below((range << kFractionBits) + 8 - guess) - floor_) {}

  [[nodiscard]] int central() const { return central_; }

  [[nodiscard]] SlotRange slots_of(int bin) const {
    const std::uint32_t first = bin == 0 ? 0 : inner_slot(bin);
    const std::uint32_t end = bin + 1 == count_ ? kRansSlots : inner_slot(bin + 1);
    return {static_cast<std::uint16_t>(first), static_cast<std::uint16_t>(end - first)};
  }

  // Reads one bin's number.
  int read(RansCursor& cursor) const {
    const std::uint32_t slot = cursor.slot();
    int low = 0;
    int high = count_;
    std::uint32_t first = 0;
    std::uint32_t end = kRansSlots;
    while (high - low > 1) {
      const int probe = (low + high) / 2;
      const std::uint32_t edge = inner_slot(probe);
      if (slot >= edge) {
        low = probe;
        first = edge;
      } else {
        high = probe;
        end = edge;
      }
    }
    cursor.take(first, end - first);
    return low;
  }

 private:
  [[nodiscard]] std::int32_t below(std::int32_t distance) const {
    return share_below(distance, tails_[ruler_.place(distance, spread_)]);
  }
  [[nodiscard]] std::uint32_t inner_slot(int bin) const {
    const std::int32_t edge = first_edge_ + (bin * ruler_.bin << kFractionBits);
    return first_slot(below(edge) - floor_, total_, count_, bin);
  }

  const CutRuler& ruler_;
  const std::int32_t* tails_;
  int spread_;
  int central_;
  int count_;
  std::int32_t first_edge_;
  std::int32_t floor_;
  std::int32_t total_;
};

// What CutBins gives for a whole row, in vector code, where intervals have few bins.
struct CutRow {
  static constexpr int kMostBins = 4;

  // `tails` are by ground.
  void find(const PassRows& rows, int y, const CutRuler& ruler,
            const std::array<const std::int32_t*, 2>& tails);

  Row central;
  Row count;  // 1 for a sample that is not coded
  std::array<Row, kMostBins + 1> firsts;
};

inline void CutRow::find(const PassRows& rows, int y, const CutRuler& shared_ruler,
                         const std::array<const std::int32_t*, 2>& tails) {
  const CutRuler ruler = shared_ruler;
  // Copies, which the compiler knows that no store can change.
  const RowGuess row = rows.row();
  const int columns = rows.columns();
  Row ranges;
  std::copy_n(rows.known(Known::kRange, y), columns, ranges.begin());
  std::array<Row, kMostBins + 1> edges;
  const double bin = ruler.bin;
  for (int x = 0; x < columns; ++x) {
    const std::int32_t range = std::max(ranges[x], 0);
    const std::int32_t guess = row.guess[x] & ~(ranges[x] >> 31);
    const std::int32_t centre = row.centre[x];
    central[x] = static_cast<std::int32_t>((centre + ruler.tolerance) / bin);
    count[x] = central[x] + 1 + static_cast<std::int32_t>((range - centre + ruler.tolerance) / bin);
    const std::int32_t first = centre - ruler.tolerance - central[x] * ruler.bin;
    edges[0][x] = -8 - guess;
    for (int i = 1; i < kMostBins; ++i) {
      edges[i][x] = (std::min(first + i * ruler.bin, range + 1) << kFractionBits) - 8 - guess;
    }
    edges[kMostBins][x] = (range << kFractionBits) + 8 - guess;
  }
  for (Row& edge : edges) {
    Row places;
    for (int x = 0; x < columns; ++x) places[x] = ruler.place(edge[x], row.spread[x]);
    if (tails[0] == tails[1]) {
      for (int x = 0; x < columns; ++x) places[x] = tails[0][places[x]];
    } else {
      for (int x = 0; x < columns; ++x) places[x] = tails[row.rough[x] & 1][places[x]];
    }
    for (int x = 0; x < columns; ++x) edge[x] = share_below(edge[x], places[x]);
  }
  for (int i = 1; i < kMostBins; ++i) {
    for (int x = 0; x < columns; ++x) {
      const std::int32_t slot =
          first_slot(edges[i][x] - edges[0][x], edges[kMostBins][x] - edges[0][x], count[x], i);
      const std::int32_t exists = (i - count[x]) >> 31;
      firsts[i][x] = (slot & exists) | (std::int32_t{kRansSlots} & ~exists);
    }
  }
  firsts.front().fill(0);
  firsts.back().fill(kRansSlots);
}

}  // namespace terrace::inline sealing
