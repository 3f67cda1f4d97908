#pragma once

#include <bit>
#include <cstdlib>

#include "terrace/entropy/logistic_model.hpp"

namespace terrace::inline wavelet {

// Normalised least mean squares, on inputs that are scaled down to ten bits at each sample.
class ResidualPredictor {
 public:
  // Detail far below `fine_bin` is noise, and is not resolved.
  ResidualPredictor(const Prior& prior, std::int32_t fine_bin)
      : weights_(weights_from(prior)),
        least_bits_(static_cast<std::uint32_t>(fine_bin) << 3 | 1 << 9) {}

  std::int32_t predict(const Features& inputs) {
    std::uint32_t bits = least_bits_;
#pragma GCC unroll 1
    for (const std::int32_t input : inputs) bits |= std::abs(input);
    const int shift = static_cast<int>(std::bit_width(bits)) - 10;
    const std::int32_t half = 1 << shift >> 1;
#pragma GCC unroll 1
    for (int i = 0; i < kFeatureCount; ++i) inputs_[i] = (inputs[i] + half) >> shift;
    shift_ = shift;
    const std::int64_t sum = std::int64_t{wrapping_dot(weights_, inputs_)} << shift >> 16;
    return static_cast<std::int32_t>(std::clamp<std::int64_t>(sum, -(1 << 24), 1 << 24));
  }

  // The miss counts in the norm, so that one wall or spike does not upset the weights.
  void learn(std::int32_t miss) {
    const std::int32_t error = std::clamp(miss >> shift_, -2047, 2047);
    const std::int32_t norm = wrapping_dot(inputs_, inputs_) + 4 * error * error + 256;
    nudge_weights(weights_, inputs_, error * (1 << 20) / norm, 10);
  }

 private:
  Features weights_;
  Features inputs_{};
  std::uint32_t least_bits_;
  int shift_ = 0;
};

}  // namespace terrace::inline wavelet
