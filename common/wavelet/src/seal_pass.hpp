#pragma once

// The seal's one traversal, for the encoder and the decoder: row by row, predict a sample, then
// code how many bins of 2t + 1 steps it lies from the prediction.

#include "log_feature.hpp"
#include "priors.hpp"
#include "residual_predictor.hpp"
#include "surface_clues.hpp"
#include "terrace/entropy/integer_model.hpp"

namespace terrace::inline wavelet {

struct SealTerms {
  std::int32_t tolerance = 0;  // in steps, at most the span
  bool dense = false;          // whether the surface is far off at many samples
};

template <class Coder>
class SealPass {
 public:
  SealPass(Coder& coder, const FinePlane& surface, const GridShape& shape, const HeightScale& scale,
           SealTerms terms)
      : coder_(coder),
        shape_(shape),
        scale_(scale),
        terms_(terms),
        bin_(2 * std::int64_t{terms.tolerance} + 1),
        most_bins_(scale.span() / bin_ + 1),
        fine_bin_(std::max(scale.fine_size(bin_), 16)),
        in_bins_(fine_bin_),
        clues_(surface, shape, scale, in_bins_),
        predictor_(kPredictorPriors[terms.dense ? 1 : 0], fine_bin_) {
    for (int i = 0; i < kModels; ++i) {
      models_[i] = LogisticModel(kSealPriors[(terms.dense ? kModels : 0) + i]);
    }
  }

  // `truth` is null for a decoder.
  StepPlane run(const StepPlane* truth) {
    StepPlane heights(shape_.size());
    for (int y = 0, i = 0; y < shape_.height; ++y) {
      clues_.next_row();
      for (int x = 0; x < shape_.width; ++x, ++i) {
        heights[i] = shape_.wants(i)
                         ? code_sample(x, x == 0 || y == 0, Coder::kEncodes ? (*truth)[i] : 0)
                         : skip_sample(x);
        // The first row has none above it, so its latest residual stands in for them.
        for (int up = 1; y == 0 && up <= 3; ++up) {
          std::fill_n(residuals_.row(-up) + x, kRowMargin + 1, residuals_.row()[x]);
        }
      }
      residuals_.scroll_and_extend(shape_.width);
      misses_.scroll_and_extend(shape_.width);
      signs_.scroll();
    }
    return heights;
  }

 private:
  static constexpr int kUp = -kRowStride;
  static constexpr int kUnaryModels = 4;
  static constexpr int kShiftClasses = 3;
  static constexpr int kSignModel = kUnaryModels * kShiftClasses;
  static constexpr int kModels = kSignModel + 2;
  static constexpr int kMaxUnary = 12;
  static_assert(kSealPriors.size() == std::size_t{2} * kModels);

  // In fine units, except for `centre` (steps) and `lean` (128ths of a bin).
  struct Guess {
    std::int32_t west, north, north_west, north_east;  // the neighbours' believed heights
    std::int32_t relief;                               // how much those differ
    std::int32_t learnt;                               // the predictor's part of `height`
    std::int32_t height;
    std::int32_t centre;  // `height`, rounded
    std::int32_t lean;    // what the rounding dropped
  };

  std::int32_t skip_sample(int x) {
    for (std::int32_t* value : {residuals_.row() + x, misses_.row() + x}) {
      *value = (value[-1] + value[kUp]) >> 1;
    }
    return scale_.to_steps(*clues_.surface_at(x));
  }

  Guess guess_at(int x) {
    const std::int32_t* s = clues_.surface_at(x);
    const std::int32_t* r = residuals_.at(x);
    const std::int32_t mean = (r[-1] + r[kUp]) >> 1;
    Features inputs = {mean,
                       r[-1] - r[kUp - 1],
                       r[kUp] - r[kUp - 1],
                       r[kUp + 1] - r[kUp],
                       r[-1] - r[-2],
                       r[kUp] - r[2 * kUp],
                       r[kUp + 1] - r[2 * kUp + 1],
                       r[kUp - 1] - r[kUp - 2],
                       r[kUp - 1] - r[2 * kUp - 1],
                       r[kUp + 2] - r[kUp + 1],
                       r[2 * kUp + 2] - r[2 * kUp + 1],
                       r[2 * kUp] - r[3 * kUp],
                       clues_.bend_x[x],
                       clues_.bend_y[x],
                       clues_.twist[x],
                       clues_.ripple[x]};
    if (terms_.dense) {
      inputs[0] = r[-2] - r[-3];
      // Two inputs that follow walls: the median of JPEG-LS, and the neighbour along an edge.
      const std::int32_t low = std::min(r[-1], r[kUp]);
      const std::int32_t high = std::max(r[-1], r[kUp]);
      inputs[14] = std::min(std::max(r[-1] + inputs[2], low), high) - mean;
      const std::int32_t rough_x = std::abs(inputs[2]) + std::abs(inputs[3]) + std::abs(inputs[4]);
      const std::int32_t rough_y = std::abs(inputs[1]) + std::abs(inputs[5]) + std::abs(inputs[6]);
      const int way =
          static_cast<int>(rough_y > 2 * rough_x) - static_cast<int>(rough_x > 2 * rough_y);
      inputs[15] = way * (r[-1] - mean);
    }
    Guess guess{s[-1] + r[-1], s[kUp] + r[kUp], s[kUp - 1] + r[kUp - 1], s[kUp + 1] + r[kUp + 1]};
    guess.relief = std::abs(guess.west - guess.north_west) +
                   std::abs(guess.north - guess.north_west) +
                   std::abs(guess.north - guess.north_east);
    guess.learnt = predictor_.predict(inputs);
    // Water is exactly level, whatever ripples the surface has there.
    guess.height = scale_.clamp_fine(guess.relief == 0 && terms_.tolerance == 0
                                         ? guess.west
                                         : s[0] + (terms_.dense ? mean : 0) + guess.learnt);
    guess.centre = scale_.to_steps(guess.height);
    guess.lean = std::clamp(in_bins_((guess.height - scale_.to_fine(guess.centre)) * 8), -64, 64);
    return guess;
  }

  std::int32_t code_sample(int x, bool on_edge, std::int32_t truth) {
    const Guess guess = guess_at(x);
    const std::int32_t* m = misses_.at(x);
    const std::int32_t near = m[-1] + m[kUp];
    const std::int32_t corners = m[kUp - 1] + m[kUp + 1];
    const std::int32_t far =
        m[-2] + m[2 * kUp] + m[kUp - 2] + m[kUp + 2] + m[2 * kUp - 1] + m[2 * kUp + 1];
    const std::int32_t activity = 3 * near + 2 * corners + far;
    const auto shift = static_cast<int>(std::bit_width(static_cast<std::uint32_t>(activity) / 768));
    const auto size = [&](std::int32_t sixteenths) { return log_feature(sixteenths >> shift); };
    recent_ += (near - recent_) >> 4;
    const Features sizes = {LogisticModel::kOne,
                            size(activity >> 2),
                            size(m[-1]),
                            size(m[kUp]),
                            size(corners),
                            size(far >> 1),
                            size(2 * recent_ + ((m[kUp + 3] + m[3 * kUp]) >> 1)),
                            size(clues_.bent_here[x]),
                            size(clues_.bent_near[x]),
                            size(clues_.bent_far[x]),
                            size(clues_.slope[x]),
                            size(in_bins_(guess.relief)),
                            size(in_bins_(2 * std::abs(guess.learnt))),
                            std::abs(guess.lean),
                            guess.relief == 0 ? LogisticModel::kOne : 0,
                            on_edge ? LogisticModel::kOne : 0};
    // Both fit in 32 bits without a sign, where division is quick.
    const std::uint32_t reach =
        static_cast<std::uint32_t>(std::abs(truth - guess.centre)) + terms_.tolerance;
    const std::int64_t bins = std::min(
        code_count(sizes, shift, Coder::kEncodes ? reach / static_cast<std::uint32_t>(bin_) : 0),
        most_bins_);

    std::int32_t height = guess.centre;
    std::int32_t believed = terms_.tolerance == 0 ? scale_.to_fine(height) : guess.height;
    if (bins != 0) {
      const int sign = code_sign(x, guess, shift, truth < height);
      height = static_cast<std::int32_t>(
          std::clamp<std::int64_t>(height + sign * bins * bin_, 0, scale_.span()));
      // Where corrections are rare, the truth is most likely near the inner edge of its bin.
      const auto pull = static_cast<std::int32_t>(
          std::int64_t{scale_.fine_size(terms_.tolerance)} * (65536 - stray_chance_) >> 18);
      believed = scale_.clamp_fine(scale_.to_fine(height) - sign * pull);
      signs_.row()[x] = sign * size(8 * capped(bins));
    }
    residuals_.row()[x] = believed - *clues_.surface_at(x);
    misses_.row()[x] = terms_.tolerance == 0 && bins < 64
                           ? std::abs(in_bins_(believed - guess.height))
                           : 16 * capped(bins);
    if (believed != guess.height) predictor_.learn(believed - guess.height);
    return height;
  }

  static std::int32_t capped(std::int64_t bins) {
    return static_cast<std::int32_t>(std::min<std::int64_t>(bins, 1 << 20));
  }

  // 1 or -1.
  int code_sign(int x, const Guess& guess, int shift, bool down) {
    const std::int32_t* g = signs_.at(x);
    const auto tilt = [&](std::int32_t fine) {
      return signed_log_feature(in_bins_(fine) >> shift);
    };
    const Features signs = {LogisticModel::kOne,
                            guess.lean >> shift,
                            g[-1],
                            g[kUp],
                            g[kUp - 1],
                            g[kUp + 1],
                            g[-2],
                            g[2 * kUp],
                            tilt(clues_.bend_x[x]),
                            tilt(clues_.bend_y[x]),
                            tilt(guess.west - guess.height),
                            tilt(guess.north - guess.height),
                            tilt(guess.north_east - guess.height),
                            tilt(guess.north_west - guess.height),
                            tilt(guess.learnt),
                            tilt(clues_.ripple[x])};
    return decide(kSignModel + (shift > 0 ? 1 : 0), signs, down) ? -1 : 1;
  }

  // An adaptive Golomb code: count >> shift in unary, then the bits that the shift dropped.
  std::int64_t code_count(const Features& sizes, int shift, std::int64_t count) {
    const int models = std::min(shift, kShiftClasses - 1) * kUnaryModels;
    int unary = 0;
    while (unary < kMaxUnary &&
           decide(models + std::min(unary, kUnaryModels - 1), sizes, count >> shift > unary)) {
      ++unary;
    }
    std::int64_t high = unary;
    if (unary == kMaxUnary) {
      high += static_cast<std::int64_t>(escape_.code(coder_, (count >> shift) - kMaxUnary));
    }
    if (shift == 0) return high;
    BitModel& top = top_bits_[std::min(shift, 3) - 1][std::min(unary, 2)];
    high = 2 * high + (coder_.code(top, (count >> (shift - 1) & 1) != 0) ? 1 : 0);
    return high << (shift - 1) |
           static_cast<std::int64_t>(code_plain_bits(coder_, shift - 1, count));
  }

  bool decide(int which, const Features& features, bool truth) {
    LogisticModel& model = models_[which];
    const Probability chance = model.chance(features);
    if (which < kSignModel && which % kUnaryModels == 0) stray_chance_ = chance;
    const bool bit = coder_.code(chance, truth);
    model.learn(features, chance, bit, terms_.dense ? 10 : 8);
    return bit;
  }

  Coder& coder_;
  const GridShape& shape_;
  const HeightScale scale_;
  const SealTerms terms_;
  const std::int64_t bin_;  // in steps
  const std::int64_t most_bins_;
  const std::int32_t fine_bin_;
  const BinRuler in_bins_;
  SurfaceClues clues_;
  ResidualPredictor predictor_;
  std::array<LogisticModel, kModels> models_;
  std::array<std::array<BitModel, 3>, 3> top_bits_{};
  IntegerModel escape_;
  Probability stray_chance_ = 0;  // of this sample's first unary decision
  std::int32_t recent_ = 0;       // a running mean of nearby misses
  RowWindow<3, 0> residuals_;     // believed heights less the surface
  RowWindow<3, 0> misses_;        // of the guesses, in sixteenths of a bin
  RowWindow<2, 0> signs_;         // of the corrections, weighted by their sizes
};

}  // namespace terrace::inline wavelet
