#pragma once

// Codes a vertex's residual: twice its height less the two ends of its hypotenuse, in steps. The
// residual's own rung comes first, since it is often the vertex's rung and seldom far below.

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>

#include "slice_features.hpp"
#include "terrace/core/bytes.hpp"
#include "terrace/entropy/integer_model.hpp"
#include "terrace/quadtree/ladder.hpp"

namespace terrace {

// The largest residual that a rung allows.
constexpr std::int64_t most_residual(int rung, Step step) {
  return 2 * std::int64_t{kLadder[rung]} / step.ticks();
}

// Rungs of a few steps each have a kind; higher ones go by their place in the decade.
constexpr int rung_kind(int rung, Step step) {
  const int above = rung - rung_covering(step.ticks());
  return above <= 4 ? std::max(above + 1, 0) : 6 + above % 4;
}

// What is known around a vertex before its residual is coded.
struct Surroundings {
  std::int64_t largeness = 0;  // 0 to 5
  std::int64_t parity = 0;     // of the residual
  std::int64_t activity = 0;   // in half-octaves, as is the next
  std::int64_t bend = 0;
};

// As its neighbours see it.
constexpr std::int16_t clamped_residual(std::int64_t residual) {
  return static_cast<std::int16_t>(std::clamp<std::int64_t>(residual, -32767, 32767));
}

inline void check_height(std::int64_t ticks) {
  if (std::abs(ticks) > limits::kMaxHeight) throw_damaged("a height is out of range");
}

// By the leanings of four hints, which are likely to have the residual's sign: the bend, and the
// residuals of the siblings, of the parents and of the hypotenuse's two continuations.
template <class Coder>
bool code_sign(Coder& coder, SliceModel& model, std::array<std::int64_t, 4> leanings,
               bool negative) {
  for (int i = 0; i < 4; ++i)
    leanings[i] += slice_features::kSignByHints + i * slice_features::kLeanings;
  return model.code(coder, leanings, negative);
}

// For the vertices of one slice.
class ResidualCoder {
 public:
  ResidualCoder(Rung top, Step step) {
    namespace f = slice_features;
    for (int parity = 0; parity < 2; ++parity) {
      int drop = 0;
      for (int rung = top; rung >= 0; --rung) {
        std::int64_t least = rung > 0 ? most_residual(rung - 1, step) + 1 : 0;
        least += (least ^ parity) & 1;
        const std::int64_t most = most_residual(rung, step);
        if (least > most) continue;
        const auto count = static_cast<std::uint32_t>((most - least) / 2 + 1);
        const int lower = rung < top ? 1 : 0;
        const int kind = least <= 1 ? 0 : rung_kind(rung, step);
        bands_[parity][drop] = {least,
                                count,
                                f::ratios_to(most),
                                f::kRungByDrop + 6 * std::min(drop, 3),
                                f::kRungByActivity + lower,
                                f::kRungByKind + 4 * kind + 2 * lower + parity,
                                f::kHalfByCount + 2 * (std::clamp(count, 2U, 7U) - 2) + lower};
        ++drop;
      }
    }
  }

  template <class Coder>
  std::int64_t code_magnitude(Coder& coder, SliceModel& model, const Surroundings& around,
                              std::int64_t magnitude) {
    namespace f = slice_features;
    for (const Band* band = bands_[around.parity].data(); band->count != 0; ++band) {
      const std::int64_t activity = band->ratios[around.activity];
      const auto index = static_cast<std::uint64_t>(magnitude - band->least) / 2;
      const std::array<std::int64_t, 4> features{
          band->by_drop + around.largeness, band->by_activity + 2 * activity,
          f::kRungByBend + band->ratios[around.bend], band->by_kind};
      if (!model.code_branch(coder, features, index < band->count)) continue;
      if (band->count == 1) return band->least;
      // Only the half is worth modelling.
      const std::uint32_t half = band->count / 2;
      const std::uint32_t upper = model.code(
          coder, std::array{f::kHalfByActivity + activity, band->by_count}, index >= half);
      const std::uint32_t first = upper * half;
      const std::uint32_t count = half + (upper & band->count);
      const auto rest = static_cast<std::uint32_t>(index) - first;
      return band->least + 2 * std::int64_t{first + code_one_of(coder, count, rest)};
    }
    // Only a void's fill can lie further from its hypotenuse than its rung allows.
    const auto halved = beyond_.code(coder, static_cast<std::uint64_t>(magnitude / 2));
    return 2 * static_cast<std::int64_t>(halved) + around.parity;
  }

 private:
  // The magnitudes of one parity on one rung: least, least + 2, ...
  struct Band {
    std::int64_t least = 0;
    std::uint32_t count = 0;  // 0 past the last band
    const std::uint8_t* ratios = nullptr;
    std::int64_t by_drop = 0;
    std::int64_t by_activity = 0;
    std::int64_t by_kind = 0;
    std::int64_t by_count = 0;
  };

  std::array<std::array<Band, kHighestRung + 2>, 2> bands_{};
  IntegerModel beyond_;
};

}  // namespace terrace
