#pragma once

// The vector code of a narrowing seal, which both ends share: for one row of a coset, the guesses
// before its bins are coded, and the new intervals and estimates after.

#include <array>

#include "interlace.hpp"
#include "pass_model.hpp"
#include "terrace/core/tile_key.hpp"

namespace terrace::inline sealing {

// How a seal's bins lie, and so how they are coded.
enum class Binning : std::uint8_t {
  kOpen,  // around the guess, under a table
  kCut,   // inside the held interval, under a law that is cut to it
};

struct Narrowing {
  Binning binning = Binning::kOpen;
  std::int32_t tolerance = 0;  // in steps
  int levels = 1;              // of lattices

  [[nodiscard]] std::int32_t bin() const { return 2 * tolerance + 1; }
};

inline constexpr int kPairs = 10;
using PairTable = std::array<std::array<int, 2>, kPairs>;

// Each entry is a pair of opposite neighbours. The first table is for passes that see all around
// them, and the others for cosets 1 to 3 of an open seal, which see the cosets before them.
inline constexpr std::array<PairTable, 4> kPairTables = {{
    {{{1, 0}, {0, 1}, {1, 1}, {1, -1}, {2, 0}, {0, 2}, {1, 2}, {1, -2}, {2, 1}, {2, -1}}},
    {{{1, 0}, {0, 1}, {1, 2}, {1, -2}, {2, 1}, {2, -1}, {3, 0}, {0, 3}, {3, 2}, {3, -2}}},
    {{{0, 1}, {1, 0}, {1, 1}, {1, -1}, {1, 2}, {1, -2}, {2, 1}, {2, -1}, {0, 3}, {3, 0}}},
    {{{1, 1}, {1, -1}, {1, 3}, {3, 1}, {1, -3}, {3, -1}, {3, 3}, {3, -3}, {1, 0}, {0, 1}}},
}};

inline constexpr int kRowCells = (kTileSide / 2 + kLanes) / kLanes * kLanes;
using Row = std::array<std::int32_t, kRowCells>;

// Places in a row are counted from each sample's own lower end.
struct RowGuess {
  Row guess;   // in sixteenths
  Row centre;  // of bin 0, in steps
  Row spread;  // a class
  Row table;   // among token_tables; its complement if the guess is below the centre
  Row scale;   // in sixteenths
  Row rough;   // all ones on rough ground
  Row relief;  // what tells rough ground from smooth; set only for an encoder's trials
};

class PassRows {
 public:
  PassRows(Interlace& lattice, Coset coset, const Narrowing& terms, const PassModel& model)
      : lattice_(lattice), coset_(coset), terms_(terms), model_(model) {
    const PairTable& pairs = kPairTables[terms.binning == Binning::kOpen ? coset : 0];
    for (int i = 0; i < kPairs; ++i) {
      const auto [dx, dy] = pairs[i];
      pairs_[i] = {lattice.offset(Known::kEstimate, coset, dx, dy),
                   lattice.offset(Known::kEstimate, coset, -dx, -dy)};
    }
    for (int ground = 0; ground < model.ground_count(); ++ground) {
      const GroundModel& own = model.grounds[ground];
      for (int i = 0; i < kTerms; ++i) weights_[i][ground] = all_lanes(own.weights[i]);
      for (int i = 0; i < kClues; ++i) {
        clue_weights_[i][ground] = all_lanes(clue_weight(own.clues[i]));
      }
      uses_earlier_ |= (own.weights[12] | own.weights[13] | own.weights[14] | own.clues[11]) != 0;
    }
  }

  [[nodiscard]] int columns() const { return lattice_.columns(coset_); }
  [[nodiscard]] const std::int32_t* known(Known what, int y) const {
    return lattice_.row(what, coset_, y);
  }
  [[nodiscard]] const RowGuess& row() const { return row_; }

  // `watch(x, terms, clues)` sees what the eight samples from column x are guessed from.
  template <class Watch>
  void guess(int y, Watch&& watch) {
    weigh<true, true>(y, watch);
    place_bins(y);
  }

  void guess(int y) {
    const auto unwatched = [](int, const auto&, const auto&) {};
    if (model_.rough > 0) {
      weigh<true, true>(y, unwatched);
    } else if (uses_earlier_) {
      weigh<false, true>(y, unwatched);
    } else {
      weigh<false, false>(y, unwatched);
    }
    place_bins(y);
  }

  // Narrows each interval to the bin that lies `counts` bins from its centre.
  void settle(int y, const Row& counts) {
    const Lanes tolerance = all_lanes(terms_.tolerance);
    const int count = columns();
    std::int32_t* lows = lattice_.row(Known::kLow, coset_, y);
    std::int32_t* ranges = lattice_.row(Known::kRange, coset_, y);
    std::int32_t* estimates = lattice_.row(Known::kEstimate, coset_, y);
    std::int32_t* misses = lattice_.row(Known::kMiss, coset_, y);
    for (int x = 0; x < count; x += kLanes) {
      const Lanes low = load_lanes(lows + x);
      const Lanes range = load_lanes(ranges + x);
      const Lanes guess = load_lanes(&row_.guess[x]);
      const Lanes middle =
          between(load_lanes(&row_.centre[x]) + load_lanes(&counts[x]) * terms_.bin(), -tolerance,
                  range + tolerance);
      const Lanes from = most(middle - tolerance, Lanes{});
      const Lanes width = least(middle + tolerance, range) - from;
      const Lanes half = width << (kFractionBits - 1);
      const Lanes wanted = range >= 0;
      const Lanes estimate = wanted ? (from << kFractionBits) + half : guess;
      const Lanes scale = load_lanes(&row_.scale[x]);
      const Lanes inside = Lanes{0, 1, 2, 3, 4, 5, 6, 7} < count - x;
      const auto update = [&](std::int32_t* to, Lanes value) __attribute__((always_inline)) {
        store_lanes(to + x, inside ? value : load_lanes(to + x));
      };
      update(estimates, (low << kFractionBits) + estimate);
      // Part of the miss hides inside the bin.
      update(misses, wanted ? magnitude(estimate - guess) + (least(scale, half >> 1) >> 1) : scale);
      update(lows, wanted ? low + from : low);
      update(ranges, wanted ? width : range);
      store_lanes(&surprises_[x + 1],
                  ((low << kFractionBits) + estimate - load_lanes(&plain_[x])) & inside);
    }
  }

 private:
  // Spread classes added on a coset's rim, where half of the neighbours are made up.
  static constexpr int kEdge = 2;
  static constexpr int kFlushSpread = 14;
  // Keeps sixteenths within 32 bits.
  static constexpr std::int32_t kMaxGuessedRange = 1 << 26;

  // The flags leave out work that the model has no use for.
  template <bool TwoGrounds, bool UsesEarlier, class Watch>
  void weigh(int y, Watch& watch) {
    const std::int32_t rough_from = model_.rough > 0 ? 4 * model_.rough : INT32_MAX;
    const int to_earlier = lattice_.offset(Known::kEarlier, 0);
    const int to_miss = lattice_.offset(Known::kMiss, 0);
    const int own_at = lattice_.offset(Known::kEstimate, coset_);
    const int stride = lattice_.stride();
    const Lanes bin = all_lanes(terms_.bin() << kFractionBits);
    const int count = columns();
    for (int x = 0; x < count; x += kLanes) {
      const std::int32_t* at = lattice_.row(y) + x;
      const auto pair = [&](int i, int plane) __attribute__((always_inline)) {
        return load_lanes(at + plane + pairs_[i][0]) + load_lanes(at + plane + pairs_[i][1]);
      };
      const Lanes first = load_lanes(at + pairs_[0][0]);
      const Lanes a = load_lanes(at + pairs_[0][1]) - first;
      const Lanes b = load_lanes(at + pairs_[1][0]) - first;
      const Lanes c = load_lanes(at + pairs_[1][1]) - first;
      const Lanes sum = first + first + a;
      const Lanes own = load_lanes(at + own_at) << 1;

      std::array<Lanes, kTerms> terms{};
#pragma GCC unroll 9
      for (int i = 1; i < kPairs; ++i) terms[i - 1] = pair(i, 0) - sum;
      // Two terms follow walls: the median of the four nearest, and the smoother pair of them.
      terms[9] = most(least(a, Lanes{}), least(b, c)) + least(most(a, Lanes{}), most(b, c)) - a;
      const Lanes gap = magnitude(a);
      const Lanes other_gap = magnitude(b - c);
      const Lanes rougher = rough_log(gap + bin) - rough_log(other_gap + bin);
      terms[10] = terms[0] * between(rougher, all_lanes(-16), all_lanes(16)) >> 4;
      terms[11] = own - sum;
      if constexpr (UsesEarlier) {
        terms[12] = own - pair(0, to_earlier);
        terms[13] = own - pair(1, to_earlier);
        terms[14] = (own << 2) - pair(2, to_earlier) - pair(3, to_earlier) - pair(4, to_earlier) -
                    pair(5, to_earlier);
      }
      const Lanes near_relief = gap + other_gap + magnitude(terms[0]);
      const Lanes relief = rough_log(near_relief);
      const Lanes rough = TwoGrounds ? relief >= rough_from : Lanes{};
      const auto weight = [&](const std::array<Lanes, 2>& both)
                              __attribute__((always_inline)) { return rough ? both[1] : both[0]; };
      if (TwoGrounds && model_.rough > 0) {
        // Keeps a wall that is further off out of the guess.
        const Lanes limit = near_relief + bin + bin;
#pragma GCC unroll 8
        for (int i = 1; i < kPairs - 1; ++i) terms[i] = between(terms[i], -limit, limit);
      }
      terms[15] = load_lanes(&surprises_[x + 1]);
      terms[16] = load_lanes(&surprises_[x]);
      terms[17] = load_lanes(&surprises_[x + 2]);
      Lanes total = all_lanes(1 << (kWeightBits - 1));
#pragma GCC unroll 15
      for (int i = 0; i < 15; ++i) total += weight(weights_[i]) * terms[i];
      const Lanes base = first + (a >> 1);
      store_lanes(&plain_[x], base + (total >> kWeightBits));
#pragma GCC unroll 3
      for (int i = 15; i < kTerms; ++i) total += weight(weights_[i]) * terms[i];
      const Lanes shift = total >> kWeightBits;

      const std::int32_t* miss = at + to_miss + own_at;
      const std::int32_t* above = miss - stride;
      const std::array<Lanes, kClues> clues = {
          bin,
          load_lanes(above),
          load_lanes(above - 1) + load_lanes(above + 1),
          load_lanes(above - 2) + load_lanes(above + 2) + load_lanes(above - stride),
          pair(0, to_miss),
          pair(1, to_miss),
          pair(2, to_miss) + pair(3, to_miss) + pair(4, to_miss) + pair(5, to_miss),
          magnitude(terms[0]),
          magnitude(terms[1]) + magnitude(terms[2]) + magnitude(terms[3]) + magnitude(terms[4]),
          least(gap, other_gap),
          gap + other_gap,
          magnitude(terms[12]) + magnitude(terms[13])};
      Lanes scale{};
#pragma GCC unroll 12
      for (int i = 0; i < kClues; ++i) scale += weight(clue_weights_[i]) * clues[i];
      watch(x, terms, clues);
      if constexpr (TwoGrounds) store_lanes(&row_.relief[x], relief);
      store_lanes(&row_.rough[x], rough);
      store_lanes(&row_.guess[x], base + shift);
      store_lanes(&row_.scale[x], most(scale >> 10, all_lanes(1)));
    }
  }

  void place_bins(int y) {
    const bool open = terms_.binning == Binning::kOpen;
    const Lanes tolerance = all_lanes(terms_.tolerance);
    const Lanes bin = all_lanes(terms_.bin());
    const bool edge_row = y == 0 || y + 1 == lattice_.rows(coset_);
    const Lanes to_class =
        4 * (kUnitSpread + (edge_row ? kEdge : 0)) + 2 - rough_log(bin << kFractionBits);
    const Lanes smooth_bias = all_lanes(model_.grounds[0].bias);
    const Lanes rough_bias = all_lanes(model_.grounds[1].bias);
    const Lanes smooth_tables = all_lanes(model_.grounds[0].law * kTablesOfLaw);
    const Lanes rough_tables = all_lanes(model_.grounds[1].law * kTablesOfLaw);
    const int count = columns();
    const std::int32_t* lows = known(Known::kLow, y);
    const std::int32_t* ranges = known(Known::kRange, y);
    for (int x = 0; x < count; x += kLanes) {
      const Lanes range = load_lanes(ranges + x);
      const Lanes top = least(range, all_lanes(kMaxGuessedRange)) << kFractionBits;
      const Lanes free = load_lanes(&row_.guess[x]) - (load_lanes(lows + x) << kFractionBits);
      const Lanes held = open ? between(free, Lanes{}, top) : between(free, -top, top + top);
      const Lanes guess = range >= 0 ? held : free;
      Lanes centre = (guess + (1 << (kFractionBits - 1))) >> kFractionBits;
      const Lanes column = Lanes{0, 1, 2, 3, 4, 5, 6, 7} + x;
      const Lanes edge = ((column == 0) | (column == count - 1)) & (4 * kEdge);
      const Lanes rough = load_lanes(&row_.rough[x]);
      const Lanes bias = rough ? rough_bias : smooth_bias;
      const Lanes spread =
          between(((rough_log(load_lanes(&row_.scale[x])) + to_class + edge) >> 2) + bias, Lanes{},
                  all_lanes(kSpreadClasses - 1));
      if (open) {
        const Lanes off = guess - (centre << kFractionBits);
        const Lanes size = magnitude(off);
        const Lanes lean = -((size > bin) + (size > 3 * bin) + (size > 5 * bin) + (size > 7 * bin));
        const Lanes table = (rough ? rough_tables : smooth_tables) + spread * kLeanClasses + lean;
        store_lanes(&row_.table[x], range >= 0 ? table ^ (off < 0) : all_lanes(kSureTable));
      } else {
        // Under a broad law the fewest bins are best, so they start from the nearer end.
        const Lanes flush = centre <= range - centre ? tolerance : range - tolerance;
        centre = spread >= kFlushSpread ? flush : between(centre, tolerance, range - tolerance);
        centre = range < bin ? tolerance : centre;
      }
      store_lanes(&row_.guess[x], guess);
      store_lanes(&row_.centre[x], centre);
      store_lanes(&row_.spread[x], spread);
    }
  }

  Interlace& lattice_;
  Coset coset_;
  Narrowing terms_;
  PassModel model_;
  std::array<std::array<int, 2>, kPairs> pairs_{};
  std::array<std::array<Lanes, 2>, kTerms> weights_{};
  std::array<std::array<Lanes, 2>, kClues> clue_weights_{};
  bool uses_earlier_ = false;
  RowGuess row_{};
  Row plain_{};  // the guesses less what the row above added
  // What `plain_` missed in the row above, from column -1.
  std::array<std::int32_t, kRowCells + 2> surprises_{};
};

}  // namespace terrace::inline sealing
