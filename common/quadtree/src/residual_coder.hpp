#pragma once

// Codes a vertex's residual: twice its height less the two ends of its hypotenuse, in steps. The
// residual's own rung comes first, since it is often the vertex's rung and seldom far below.

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>

#include "slice_features.hpp"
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
  // Likely to have the residual's sign: the bend, and the residuals of the siblings, of the parents
  // and of the hypotenuse's two continuations.
  std::array<std::int32_t, 4> hints{};
};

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
  std::int64_t code(Coder& coder, SliceModel& model, const Surroundings& around,
                    std::int64_t residual) {
    const std::int64_t magnitude = code_magnitude(coder, model, around, std::abs(residual));
    if (magnitude == 0) return 0;
    const bool negative = model.code(coder, sign_features(around, magnitude), residual < 0);
    return Coder::kEncodes ? residual : magnitude * (1 - 2 * int{negative});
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
      if (!model.code(coder, features, index < band->count)) continue;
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

  static std::array<std::int64_t, 4> sign_features(const Surroundings& around,
                                                   std::int64_t magnitude) {
    namespace f = slice_features;
    const auto octaves = static_cast<int>(f::half_octaves(magnitude));
    std::array<std::int32_t, 4> columns{};
#pragma GCC unroll 1
    for (int i = 0; i < 4; ++i) {
      const std::int32_t hint = around.hints[i];
      const int strength = std::clamp((f::hint_octaves(std::abs(hint)) - octaves + 8) >> 1, 1, 6);
      columns[i] = f::kSignByHints + i * f::kLeanings + 6 + (hint > 0 ? strength : 0) -
                   (hint < 0 ? strength : 0);
    }
    return {columns[0], columns[1], columns[2], columns[3]};
  }

  std::array<std::array<Band, kHighestRung + 2>, 2> bands_{};
  IntegerModel beyond_;
};

}  // namespace terrace
