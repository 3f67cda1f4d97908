#include "pass_fit.hpp"

#include "least_squares.hpp"
#include "pass_coding.hpp"
#include "terrace/core/wide_vectors.hpp"

namespace terrace::inline sealing {
namespace {

constexpr double kLn2 = 0.6931471805599453;

constexpr int kCostOfBit = 1 << 10;

// What a symbol of each number of slots costs.
const std::vector<std::uint16_t>& slot_costs() {
  static const std::vector<std::uint16_t> costs = [] {
    std::vector<std::uint16_t> made(kRansSlots + 1);
    for (std::uint32_t count = 1; count <= kRansSlots; ++count) {
      int log = static_cast<int>(std::bit_width(count)) - 1;
      std::uint64_t rest = std::uint64_t{count} << (30 - log);
      for (int bit = 0; bit < 10; ++bit) {
        rest = rest * rest >> 30;
        log = 2 * log + static_cast<int>(rest >> 31);
        rest >>= rest >> 31;
      }
      made[count] = static_cast<std::uint16_t>((kRansBits << 10) - log);
    }
    return made;
  }();
  return costs;
}

// Tries models on bands of a coset's rows.
class PassTrials {
 public:
  PassTrials(Interlace& lattice, Coset coset, const Narrowing& terms)
      : lattice_(lattice),
        coset_(coset),
        terms_(terms),
        rows_(lattice.rows(coset)),
        period_(std::max(kBand, kBand * rows_ * lattice.columns(coset) / kTriedSamples)) {}

  // How many rows a tried one stands for.
  [[nodiscard]] double reach() const { return period_ == kBand ? 1 : 1.0 * period_ / (kBand - 1); }

  // The relief that parts the smoother samples from the rougher. It is 0 if most samples lie in
  // their central bin, as a second ground then costs more than it saves.
  int find_rough(const PassModel& model) {
    std::array<int, kMaxRough + 1> tally{};
    int total = 0;
    int central = 0;
    run(model, kUnwatched, [&](const PassRows& rows, int, const Row& counts) {
      for (int x = 0; x < rows.columns(); ++x, ++total) {
        ++tally[rows.row().relief[x] / 4];
        central += counts[x] == 0 ? 1 : 0;
      }
    });
    if (100 * central > 80 * total) return 0;
    int rough = 0;
    for (int left = total * 2 / 5; left > 0; ++rough) left -= tally[rough];
    return rough;
  }

  void fit_weights(const PassModel& before, PassModel& model) {
    const auto watch = [](const auto& terms, const auto&) -> const auto& { return terms; };
    const auto found = regress<kTerms>(model, watch, [](const Miss& miss) {
      // As under a heavy-tailed law, a large miss has little say.
      FloatLanes weight = (miss.scale * miss.scale + miss.size * miss.size) * 0.5F;
      for (int lane = 0; lane < kLanes; ++lane) weight[lane] = 1 / std::sqrt(weight[lane]);
      return Observed{miss.value * (1 << kWeightBits), weight * (1.0F / (1 << kWeightBits))};
    });
    for (int ground = 0; ground < model.ground_count(); ++ground) {
      auto products = found[ground];
      std::array<int, kTerms>& weights = model.grounds[ground].weights;
      const std::array<int, kTerms>& start = start_of(before, model, ground).weights;
      for (int i = 0; i < kTerms; ++i) {
        for (int j = 0; j < kTerms; ++j) {
          products[i][kTerms] += products[i][j] * (weights[j] - start[j]);
        }
      }
      // The cut law counts what a sample's own interval tells, so its guess must not.
      for (int i = 11; i < 15 && terms_.binning == Binning::kCut; ++i) {
        for (int j = 0; j <= kTerms; ++j) products[i][j] = products[j][i] = 0;
      }
      const auto changes = nearest_whole_solution<kTerms>(
          products, kMaxWeight, [&](int change) { return bit_price() * change_bits(change); });
      for (int i = 0; i < kTerms; ++i) {
        weights[i] = std::clamp(start[i] + changes[i], -kMaxWeight, kMaxWeight);
      }
    }
  }

  void fit_clues(const PassModel& before, PassModel& model) {
    const auto watch = [](const auto&, const auto& clues) -> const auto& { return clues; };
    const auto found = regress<kClues>(model, watch, [](const Miss& miss) {
      const FloatLanes cap = 4 * miss.scale;
      return Observed{(miss.size < cap ? miss.size : cap) * 1024, 1 / (1024 * miss.scale)};
    });
    for (int ground = 0; ground < model.ground_count(); ++ground) {
      choose_clues(found[ground], start_of(before, model, ground), model.grounds[ground]);
    }
  }

  void fit_open_laws(const PassModel& before, PassModel& model) {
    constexpr int kCounted = 64;
    struct Tallied {
      int table;  // among those of one law
      int token;
      int count;
    };
    std::array<std::vector<Tallied>, 2> symbols;
    std::vector<std::uint16_t> places(model.ground_count() * kTablesOfLaw * kCounted);
    run(model, kUnwatched, [&](const PassRows& rows, int, const Row& counts) {
      for (int x = 0; x < rows.columns(); ++x) {
        const auto [index, count] = open_symbol(rows.row().table[x], counts[x]);
        if (index == kSureTable) continue;
        const int ground = rows.row().rough[x] & 1;
        const Tallied symbol{index % kTablesOfLaw, token_of(count), 0};
        std::uint16_t rare = 0;
        std::uint16_t& place =
            symbol.token < kCounted
                ? places[(ground * kTablesOfLaw + symbol.table) * kCounted + symbol.token]
                : rare;
        if (place == 0) {
          symbols[ground].push_back(symbol);
          place = static_cast<std::uint16_t>(symbols[ground].size());
        }
        ++symbols[ground][place - 1].count;
      }
    });
    descend(before, model, [&, &costs = slot_costs()](int ground, int law, int shift) {
      const TokenTable* tables = token_tables(law) + law * kTablesOfLaw;
      std::int64_t cost = 0;
      for (const auto [index, token, count] : symbols[ground]) {
        const TokenTable& table =
            tables[shifted(index / kLeanClasses, shift) * kLeanClasses + index % kLeanClasses];
        const int escape = token >= table.escape ? 8 * kCostOfBit : 0;
        cost += std::int64_t{count} * (costs[table.slots_of(token).count] + escape);
      }
      return cost;
    });
  }

  void fit_cut_laws(const PassModel& before, PassModel& model) {
    struct Sample {
      std::int32_t range, guess, centre, spread, count;
    };
    constexpr int kGap = 7;
    std::array<std::vector<Sample>, 2> samples;
    run(model, kUnwatched, [&](const PassRows& rows, int y, const Row& counts) {
      const RowGuess& row = rows.row();
      const std::int32_t* ranges = rows.known(Known::kRange, y);
      for (int x = y % kGap; x < rows.columns(); x += kGap) {
        if (ranges[x] < terms_.bin()) continue;
        samples[row.rough[x] & 1].push_back(
            {ranges[x], row.guess[x], row.centre[x], row.spread[x], counts[x]});
      }
    });
    descend(before, model, [&, &costs = slot_costs()](int ground, int law, int shift) {
      const CutRuler ruler(terms_);
      const std::int32_t* tails = fine_tails(law);
      std::int64_t cost = 0;
      for (const auto& [range, guess, centre, spread, count] : samples[ground]) {
        const CutBins bins(ruler, tails, range, guess, centre, shifted(spread, shift));
        cost += costs[bins.slots_of(bins.central() + count).count];
      }
      return cost * kGap;
    });
  }

 private:
  static constexpr int kBand = 8;
  static constexpr int kTriedSamples = 4096;
  static constexpr auto kUnwatched = [](int, const auto&, const auto&) {};

  // How far eight guesses are from the truth, in sixteenths.
  struct Miss {
    FloatLanes value;
    FloatLanes size;
    FloatLanes scale;  // that the model expected
    Lanes counts;      // all ones for a wanted sample on the ground in question
  };
  struct Observed {
    FloatLanes target;
    FloatLanes weight;  // its root
  };

  [[gnu::always_inline]] Miss miss_at(const PassRows& rows, int x, int y, int ground) const {
    const Lanes off =
        load_lanes(rows.known(Known::kTruth, y) + x) - load_lanes(rows.known(Known::kLow, y) + x);
    const Lanes value = (off << kFractionBits) - load_lanes(&rows.row().guess[x]);
    const Lanes wanted = (load_lanes(rows.known(Known::kRange, y) + x) >= 0) &
                         (Lanes{0, 1, 2, 3, 4, 5, 6, 7} < rows.columns() - x);
    // A miss far inside a bin costs nothing, however small it was expected to be.
    const Lanes scale = load_lanes(&rows.row().scale[x]) + terms_.bin() * 2;
    return {as_floats(value), as_floats(magnitude(value)), as_floats(most(scale, all_lanes(1))),
            wanted & (load_lanes(&rows.row().rough[x]) == -ground)};
  }

  // `see` is shown each row between its guesses and its new intervals.
  template <class Watch, class See>
  void run(const PassModel& model, Watch watch, See see) {
    with_wide_vectors([&] {
      Row counts{};
      for (int first = (period_ - kBand) / 2; first < rows_; first += period_) {
        const int end = period_ == kBand ? rows_ : std::min(rows_, first + kBand);
        const std::ptrdiff_t cells = (end - first) * lattice_.stride();
        saved_.resize(kChanged.size() * cells);
        for (std::size_t i = 0; i < kChanged.size(); ++i) {
          std::copy_n(lattice_.row(kChanged[i], coset_, first), cells, &saved_[i * cells]);
        }
        PassRows rows(lattice_, coset_, terms_, model);
        for (int y = first; y < end; ++y) {
          rows.guess(y, watch);
          count_bins(rows, y, terms_, counts);
          // A band's first row lacks the row above it.
          if (y > first || first == 0) see(rows, y, counts);
          rows.settle(y, counts);
        }
        for (std::size_t i = 0; i < kChanged.size(); ++i) {
          std::copy_n(&saved_[i * cells], cells, lattice_.row(kChanged[i], coset_, first));
        }
        if (end == rows_) break;
      }
    });
  }

  // For each ground, the regression of what `observe` makes of a miss on the inputs that `pick`
  // takes from the terms and the clues.
  template <int Size, class Pick, class Observe>
  auto regress(const PassModel& model, Pick pick, Observe observe)
      -> std::array<typename Regression<Size>::Matrix, 2> {
    using Blocks = std::array<typename Regression<Size>::Block, kRowCells / kLanes>;
    std::array<Regression<Size>, 2> regressions;
    Blocks inputs;
    Blocks weighted;
    const auto watch = [&](int x, const auto& terms, const auto& clues) {
      for (int i = 0; i < Size; ++i) inputs[x / kLanes][i] = as_floats(pick(terms, clues)[i]);
    };
    run(model, watch, [&](const PassRows& rows, int y, const Row&) {
      const int blocks = (rows.columns() + kLanes - 1) / kLanes;
      for (int ground = 0; ground < model.ground_count(); ++ground) {
        for (int block = 0; block < blocks; ++block) {
          const Miss miss = miss_at(rows, block * kLanes, y, ground);
          const Observed seen = observe(miss);
          const FloatLanes weight = miss.counts ? seen.weight : FloatLanes{};
          inputs[block][Size] = seen.target;
          for (int i = 0; i <= Size; ++i) weighted[block][i] = inputs[block][i] * weight;
        }
        regressions[ground].add(std::span(weighted).first(blocks));
      }
    });
    return {regressions[0].products(), regressions[1].products()};
  }

  // Least squares with no negative weight, by descent. Then one weight after another takes a code.
  void choose_clues(const Regression<kClues>::Matrix& products, const GroundModel& start,
                    GroundModel& model) const {
    std::array<double, kClues> weights{};
    for (int i = 0; i < kClues; ++i) weights[i] = clue_weight(model.clues[i]);
    const auto ideal = [&](int i) {
      double rest = products[i][kClues];
      for (int j = 0; j < kClues; ++j) rest -= products[i][j] * weights[j];
      return std::max(0.0, weights[i] + rest / (products[i][i] + 1e-9));
    };
    for (int fixed = 0; fixed < kClues; ++fixed) {
      for (int sweep = fixed == 0 ? 30 : 3; sweep > 0; --sweep) {
        for (int i = fixed; i < kClues; ++i) weights[i] = ideal(i);
      }
      const auto cost = [&, best = ideal(fixed)](int code) {
        // Other clues make up for most of what one is off by.
        constexpr double kShareLeft = 0.3;
        const double off = clue_weight(code) - best;
        return products[fixed][fixed] * off * off * kShareLeft +
               bit_price() * change_bits(code - start.clues[fixed]);
      };
      int& code = model.clues[fixed];
      for (int tried = 0; tried <= kMaxClueCode; ++tried) {
        if (cost(tried) < cost(code)) code = tried;
      }
      weights[fixed] = clue_weight(code);
    }
  }

  // Moves each ground's bias and law a step at a time, while that costs less.
  template <class Cost>
  void descend(const PassModel& before, PassModel& model, Cost cost) const {
    for (int ground = 0; ground < model.ground_count(); ++ground) {
      GroundModel& best = model.grounds[ground];
      const GroundModel& start = start_of(before, model, ground);
      const auto total = [&, tried_bias = best.bias](const GroundModel& tried) {
        const int bits = change_bits(tried.law - start.law) + change_bits(tried.bias - start.bias);
        return cost(ground, tried.law, tried.bias - tried_bias) +
               std::llround(kCostOfBit * bits / reach());
      };
      std::int64_t least_cost = total(best);
      const auto slide = [&](int GroundModel::* number, int low, int high) {
        const int from = best.*number;
        for (int way = 1; way >= -1 && best.*number == from; way -= 2) {
          for (GroundModel tried = best; (tried.*number += way) >= low && tried.*number <= high;) {
            const std::int64_t found = total(tried);
            if (found >= least_cost) break;
            least_cost = found;
            best = tried;
          }
        }
        return best.*number != from;
      };
      slide(&GroundModel::bias, -kMaxBias, kMaxBias);
      while (slide(&GroundModel::law, 0, kLawCount - 1) &&
             slide(&GroundModel::bias, -kMaxBias, kMaxBias)) {
      }
    }
  }

  // Of one bit of the model, in the squared misses of the tried samples.
  [[nodiscard]] double bit_price() const { return 1.6 * kLn2 / reach(); }

  static const GroundModel& start_of(const PassModel& before, const PassModel& model, int ground) {
    return ground == 0 ? before.grounds[0] : rough_before(before, model);
  }

  static int shifted(int spread, int shift) {
    return std::clamp(spread + shift, 0, kSpreadClasses - 1);
  }

  static constexpr std::array kChanged = {Known::kEstimate, Known::kMiss, Known::kLow,
                                          Known::kRange};

  Interlace& lattice_;
  Coset coset_;
  Narrowing terms_;
  int rows_;
  int period_;  // from one band to the next
  std::vector<std::int32_t> saved_;
};

}  // namespace

PassModel fit_pass(Interlace& lattice, Coset coset, const Narrowing& terms,
                   const PassModel& before) {
  constexpr int kLeastForTwoGrounds = 4000;
  PassTrials trials(lattice, coset, terms);
  PassModel model = before;
  const int samples = lattice.columns(coset) * lattice.rows(coset);
  // Heavy tails on a coarser lattice are a sign of walls.
  if (samples >= kLeastForTwoGrounds && (before.rough > 0 || before.grounds[0].law <= 2)) {
    model.grounds[1] = rough_before(before, model);
    model.rough = trials.find_rough(model);
  }
  // A fit starts from the model before it, which is furthest off on a small lattice or a new one.
  const bool open = terms.binning == Binning::kOpen;
  int rounds = samples < kLeastForTwoGrounds ? 2 : 1;
  if (model.rough > 0 && (open || before.rough == 0)) rounds = open ? 3 : 2;
  for (; rounds > 0; --rounds) {
    trials.fit_weights(before, model);
    trials.fit_clues(before, model);
  }
  if (open) {
    trials.fit_open_laws(before, model);
  } else {
    trials.fit_cut_laws(before, model);
  }
  return model;
}

}  // namespace terrace::inline sealing
