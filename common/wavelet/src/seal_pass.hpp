#pragma once

// The seal's one traversal, for the encoder and the decoder: row by row, predict a sample, then
// code how many bins of 2t + 1 steps it lies from the prediction.

#include <bit>
#include <cstdlib>

#include "height_scale.hpp"
#include "log_feature.hpp"
#include "priors.hpp"
#include "terrace/entropy/integer_model.hpp"

namespace terrace {

struct SealTerms {
  std::int32_t tolerance = 0;  // in steps, at most the span
  // Whether the surface is so far off that most samples need a correction.
  bool dense = false;
};

// Normalised least mean squares.
class ResidualPredictor {
 public:
  explicit ResidualPredictor(const Prior& prior) {
    for (int i = 0; i < kFeatureCount; ++i) weights_[i] = prior[i] * 64;
  }

  // Scales the inputs down to ten bits, or by `least_shift` if that is more.
  std::int32_t predict(const Features& inputs, int least_shift) {
    std::uint32_t bits = 0;
#pragma GCC unroll 1
    for (const std::int32_t input : inputs) bits |= std::abs(input);
    shift_ = std::max(static_cast<int>(std::bit_width(bits)) - 10, least_shift);
    const std::int32_t half = 1 << shift_ >> 1;
#pragma GCC unroll 1
    for (int i = 0; i < kFeatureCount; ++i) inputs_[i] = (inputs[i] + half) >> shift_;
    const std::int64_t sum = std::int64_t{wrapping_dot(weights_, inputs_)} << shift_ >> 16;
    return static_cast<std::int32_t>(std::clamp<std::int64_t>(sum, -(1 << 24), 1 << 24));
  }

  void learn(std::int32_t miss, std::int32_t bin, int slowness) {
    const std::int32_t error = std::clamp(miss >> shift_, -2047, 2047);
    const std::int32_t noise = std::min(bin >> shift_, 2047);
    const std::int32_t energy =
        wrapping_dot(inputs_, inputs_) + 4 * error * error + noise * noise * 4 + 256;
    nudge_weights(weights_, inputs_, error * (1 << 20) / energy, 4 + slowness);
  }

 private:
  Features weights_{};
  Features inputs_{};
  int shift_ = 0;
};

template <class Coder>
class SealPass {
 public:
  SealPass(Coder& coder, const HeightScale& scale, const GridShape& shape, SealTerms terms)
      : coder_(coder),
        scale_(scale),
        shape_(shape),
        terms_(terms),
        bin_(2 * std::int64_t{terms.tolerance} + 1),
        fine_bin_(std::max(scale.fine_size(bin_), 1)),
        per_bin_((std::int64_t{1} << 36) / fine_bin_),
        least_shift_(std::max(
            static_cast<int>(std::bit_width(static_cast<std::uint32_t>(fine_bin_))) - 7, 0)),
        stride_(shape.width + 2 * kMargin),
        predictor_(kPredictorPriors[terms.dense ? 1 : 0]) {
    for (int i = 0; i < kModels; ++i) {
      models_[i] = LogisticModel(kSealPriors[(terms.dense ? kModels : 0) + i]);
    }
  }

  // `truth` is null for a decoder.
  StepPlane run(const FinePlane& surface, const StepPlane* truth) {
    lay_out(surface);
    StepPlane heights(shape_.size());
    for (int y = 0, i = 0; y < shape_.height; ++y) {
      const int row = index(0, y);
      for (int x = 0; x < shape_.width; ++x, ++i) {
        const int at = row + x;
        if (shape_.wants(i)) {
          heights[i] = code_sample(at, x == 0 || y == 0, Coder::kEncodes ? (*truth)[i] : 0);
        } else {
          heights[i] = scale_.to_steps(surface_[at]);
          residuals_[at] = (residuals_[at - 1] + residuals_[at - stride_]) >> 1;
          misses_[at] = (misses_[at - 1] + misses_[at - stride_]) >> 1;
        }
        if (y == 0) {
          for (int up = 1; up <= kMargin; ++up) {
            std::fill_n(&residuals_[at - up * stride_], 4, residuals_[at]);
          }
        }
      }
      extend(residuals_, row);
      extend(misses_, row);
    }
    return heights;
  }

 private:
  static constexpr int kMargin = 3;
  static constexpr int kUnaryModels = 4;
  static constexpr int kShiftClasses = 3;
  static constexpr int kSignModel = kUnaryModels * kShiftClasses;
  static constexpr int kModels = kSignModel + 2;
  static constexpr int kMaxUnary = 12;
  static_assert(kSealPriors.size() == std::size_t{2} * kModels);

  [[nodiscard]] int index(int x, int y) const { return (y + kMargin) * stride_ + x + kMargin; }

  // Repeats a finished row's last value to its right, and its first to the left of the next row.
  void extend(FinePlane& plane, int row) const {
    std::fill_n(&plane[row + shape_.width], kMargin, plane[row + shape_.width - 1]);
    std::fill_n(&plane[row + stride_ - kMargin], kMargin, plane[row]);
  }

  void lay_out(const FinePlane& surface) {
    const int width = shape_.width;
    const int height = shape_.height;
    for (FinePlane* plane : {&surface_, &bends_, &residuals_, &misses_, &signs_}) {
      plane->assign(static_cast<std::size_t>(stride_) * (height + 2 * kMargin), 0);
    }
    const HeightScale scale = scale_;
    const int stride = stride_;
    for (int y = -1; y <= height; ++y) {
      const std::int32_t* from = &surface[std::clamp(y, 0, height - 1) * width];
      std::int32_t* to = &surface_[index(0, y)];
      for (int x = 0; x < width; ++x) to[x] = scale.clamp_fine(from[x]);
      to[-1] = to[0];
      to[width] = to[width - 1];
    }
    for (int y = 1; y + 1 < height; ++y) {
      const std::int32_t* s = &surface_[index(0, y)];
      std::int32_t* bend = &bends_[index(0, y)];
      for (int x = 1; x + 1 < width; ++x) {
        bend[x] = std::abs(s[x - 1] + s[x + 1] - 2 * s[x]) +
                  std::abs(s[x - stride] + s[x + stride] - 2 * s[x]);
      }
    }
  }

  // Fine units as sixteenths of a bin.
  [[nodiscard]] std::int32_t in_bins(std::int64_t fine) const {
    return static_cast<std::int32_t>(
        std::clamp<std::int64_t>(fine * (per_bin_ >> 4) >> 28, -(1 << 24), 1 << 24));
  }

  std::int32_t code_sample(int at, bool on_edge, std::int32_t truth) {
    const int n = -stride_;
    const std::int32_t* s = &surface_[at];
    const std::int32_t* r = &residuals_[at];
    const std::int32_t* m = &misses_[at];
    const std::int32_t* b = &bends_[at];
    const std::int32_t base = (r[-1] + r[n]) >> 1;
    const std::int32_t bend_x = s[-1] + s[1] - 2 * s[0];
    const std::int32_t bend_y = s[n] + s[-n] - 2 * s[0];
    const std::int32_t twist = (s[n - 1] + s[1 - n] - s[n + 1] - s[-1 - n]) >> 1;
    const std::int32_t bend_both =
        s[n - 1] + s[1 - n] + s[n + 1] + s[-1 - n] - 4 * s[0] - 2 * (bend_x + bend_y);
    const Features inputs = {terms_.dense ? r[-2] - r[-3] : base,
                             r[-1] - r[n - 1],
                             r[n] - r[n - 1],
                             r[n + 1] - r[n],
                             r[-1] - r[-2],
                             r[n] - r[2 * n],
                             r[n + 1] - r[2 * n + 1],
                             r[n - 1] - r[n - 2],
                             r[n - 1] - r[2 * n - 1],
                             r[n + 2] - r[n + 1],
                             r[2 * n + 2] - r[2 * n + 1],
                             r[2 * n] - r[3 * n],
                             bend_x,
                             bend_y,
                             twist,
                             bend_both};
    const std::int32_t offset =
        (terms_.dense ? base : 0) + predictor_.predict(inputs, least_shift_);
    const std::int32_t guess = scale_.clamp_fine(s[0] + offset);
    const std::int32_t centre = scale_.to_steps(guess);
    const std::int32_t lean = in_bins(std::int64_t{guess - scale_.to_fine(centre)} * 8);

    const std::int32_t near = m[-1] + m[n];
    const std::int32_t corners = m[n - 1] + m[n + 1];
    const std::int32_t far = m[-2] + m[2 * n] + m[n - 2] + m[n + 2] + m[2 * n - 1] + m[2 * n + 1];
    const std::int32_t activity = 3 * near + 2 * corners + far;
    const int shift =
        std::max(static_cast<int>(std::bit_width(static_cast<std::uint32_t>(activity / 3))) - 8, 0);
    const auto size = [&](std::int32_t sixteenths) { return log_feature(sixteenths >> shift); };
    const std::int32_t west = s[-1] + r[-1];
    const std::int32_t north = s[n] + r[n];
    const std::int32_t north_east = s[n + 1] + r[n + 1];
    const std::int32_t north_west = s[n - 1] + r[n - 1];
    const std::int32_t relief =
        std::abs(west - north_west) + std::abs(north - north_west) + std::abs(north - north_east);
    wide_ += (near - wide_) >> 4;
    const Features sizes = {
        LogisticModel::kOne,
        size(activity / 4),
        size(m[-1]),
        size(m[n]),
        size(corners),
        size(far / 2),
        size(2 * (wide_ + m[n + 3] / 4 + m[3 * n] / 4)),
        size(in_bins(4 * b[0])),
        size(in_bins(b[-1] + b[1] + b[n] + b[-n])),
        size(in_bins(std::int64_t{b[2 * n - 2] + b[2 * n + 2] + b[-2 * n - 2] + b[2 - 2 * n] +
                                  b[n - 1] + b[n + 1] + b[-n - 1] + b[1 - n]})),
        size(in_bins(std::abs(s[1] - s[-1]) + std::abs(s[n] - s[-n]))),
        size(in_bins(relief)),
        size(in_bins(2 * std::abs(terms_.dense ? offset - base : offset))),
        std::min(std::abs(lean), 64),
        relief == 0 ? LogisticModel::kOne : 0,
        on_edge ? LogisticModel::kOne : 0};

    std::int64_t bins = 0;
    if constexpr (Coder::kEncodes) {
      const std::int64_t miss = std::abs(std::int64_t{truth} - centre);
      if (miss > terms_.tolerance) bins = (miss + terms_.tolerance) / bin_;
    }
    bins = code_count(sizes, shift, bins);
    std::int32_t height = centre;
    std::int32_t believed = terms_.tolerance == 0 ? scale_.to_fine(centre) : guess;
    if (bins != 0) {
      const std::int32_t* g = &signs_[at];
      const auto tilt = [&](std::int32_t fine) {
        return signed_log_feature(in_bins(fine) >> shift);
      };
      const Features signs = {LogisticModel::kOne,
                              std::clamp(lean, -64, 64) >> shift,
                              g[-1],
                              g[n],
                              g[n - 1],
                              g[n + 1],
                              g[-2],
                              g[2 * n],
                              tilt(bend_x),
                              tilt(bend_y),
                              tilt(west - guess),
                              tilt(north - guess),
                              tilt(north_east - guess),
                              tilt(north_west - guess),
                              tilt(offset),
                              tilt(bend_both)};
      const bool down = decide(kSignModel + (shift > 0 ? 1 : 0), signs, truth < centre);
      const std::int64_t reach = std::min<std::int64_t>(bins, scale_.span() / bin_ + 1) * bin_;
      height = static_cast<std::int32_t>(
          std::clamp<std::int64_t>(down ? centre - reach : centre + reach, 0, scale_.span()));
      // Where corrections are rare, the truth is most likely just inside its bin.
      const std::int32_t pull = static_cast<std::int32_t>(
          std::int64_t{scale_.fine_size(terms_.tolerance)} * (65536 - first_chance_) * 10 >> 20);
      believed = scale_.clamp_fine(scale_.to_fine(height) + (down ? pull : -pull));
      const std::int32_t weight =
          log_feature(static_cast<std::uint32_t>(std::min<std::int64_t>(bins * 8 >> shift, 1023)));
      signs_[at] = down ? -weight : weight;
    }
    residuals_[at] = believed - s[0];
    misses_[at] = terms_.tolerance == 0 && bins < 64
                      ? std::abs(in_bins(believed - guess))
                      : static_cast<std::int32_t>(std::min<std::int64_t>(bins, 1 << 20) * 16);
    if (believed != guess) predictor_.learn(believed - guess, fine_bin_, terms_.dense ? 6 : 6);
    return height;
  }

  bool decide(int which, const Features& features, bool truth) {
    LogisticModel& model = models_[which];
    const Probability chance = model.chance(features);
    if (which < kSignModel && which % kUnaryModels == 0) first_chance_ = chance;
    const bool bit = coder_.code(chance, truth);
    model.learn(features, chance, bit, 9);
    return bit;
  }

  // An adaptive Golomb code: count >> shift in unary, then the bits that the shift dropped.
  std::int64_t code_count(const Features& sizes, int shift, std::int64_t count) {
    const int models = std::min(shift, kShiftClasses - 1) * kUnaryModels;
    std::int64_t high = 0;
    while (high < kMaxUnary &&
           decide(models + static_cast<int>(std::min<std::int64_t>(high, kUnaryModels - 1)), sizes,
                  count >> shift > high)) {
      ++high;
    }
    if (high == kMaxUnary)
      high += static_cast<std::int64_t>(escape_.code(coder_, (count >> shift) - kMaxUnary));
    if (shift == 0) return high;
    BitModel& top = top_bits_[std::min(shift, 3) - 1][std::min<std::int64_t>(high, 2)];
    high = 2 * high + (coder_.code(top, (count >> (shift - 1) & 1) != 0) ? 1 : 0);
    return high << (shift - 1) |
           static_cast<std::int64_t>(code_plain_bits(coder_, shift - 1, count));
  }

  Coder& coder_;
  const HeightScale scale_;
  const GridShape& shape_;
  const SealTerms terms_;
  const std::int64_t bin_;
  const std::int32_t fine_bin_;
  const std::int64_t per_bin_;
  const int least_shift_;
  const int stride_;
  ResidualPredictor predictor_;
  std::array<LogisticModel, kModels> models_;
  std::array<std::array<BitModel, 3>, 3> top_bits_{};
  IntegerModel escape_;
  Probability first_chance_ = 0;
  std::int32_t wide_ = 0;
  FinePlane surface_;
  FinePlane bends_;
  FinePlane residuals_;
  FinePlane misses_;
  FinePlane signs_;
};

}  // namespace terrace
