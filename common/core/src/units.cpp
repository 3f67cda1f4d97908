#include "terrace/core/units.hpp"

#include <algorithm>
#include <cmath>

#include "terrace/core/bytes.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"

namespace terrace {
namespace {

// Lets 0.07 m be 700 ticks, though the double nearest to it may be a hair less or more.
constexpr double kDecimalSlack = 1e-6;

// A divisor that is known at compile time costs only a multiplication.
template <int Exponent, Ticks Divisor>
int exponent_dividing(std::span<const Ticks> heights) {
  if constexpr (Exponent > 0) {
    const auto left = std::ranges::find_if(heights, [](Ticks h) { return h % Divisor != 0; });
    if (left != heights.end())
      return exponent_dividing<Exponent - 1, Divisor / 10>({left, heights.end()});
  }
  return Exponent;
}

}  // namespace

Ticks tolerance_in_ticks(Metres tolerance) {
  if (std::isnan(tolerance.value) || tolerance.value < 0) {
    throw Error(Fault::kBadRequest, "the maximum error is " + decimal(tolerance.value) +
                                        "; give a number of metres, zero or more");
  }
  const double ticks = std::floor(tolerance.value * kTicksPerMetre + kDecimalSlack);
  return static_cast<Ticks>(std::min<double>(ticks, limits::kMaxError));
}

Ticks round_error_up(double ticks) {
  return static_cast<Ticks>(std::min<double>(std::ceil(ticks - kDecimalSlack), limits::kMaxError));
}

Step Step::from_exponent(int exponent) {
  if (exponent < 0 || exponent > kMaxExponent) throw_damaged("a height step is out of range");
  Step step;
  step.exponent_ = exponent;
  return step;
}

Step Step::from_metres(Metres precision) {
  for (int exponent = 0; exponent <= kMaxExponent; ++exponent) {
    const Step step = from_exponent(exponent);
    if (std::abs(precision.value * kTicksPerMetre - step.ticks()) < kDecimalSlack) return step;
  }
  throw Error(Fault::kBadRequest, "the precision is " + decimal(precision.value) +
                                      "; give a power of ten from 0.0001 to 100 metres");
}

Step Step::dividing(std::span<const Ticks> heights) {
  static_assert(kMaxExponent == 6);
  return from_exponent(exponent_dividing<kMaxExponent, 1'000'000>(heights));
}

std::uint16_t encode_error(Ticks error) {
  int decades = 0;
  while (error > 99) {
    error = error / 10 + (error % 10 != 0 ? 1 : 0);
    ++decades;
  }
  return static_cast<std::uint16_t>(90 * decades + error);
}

Ticks decode_error(std::uint16_t code) {
  if (code > encode_error(limits::kMaxError)) throw_damaged("an error bound is out of range");
  const int decades = code < 100 ? 0 : (code - 10) / 90;
  Ticks error = code - 90 * decades;
  for (int i = 0; i < decades; ++i) error *= 10;
  return error;
}

}  // namespace terrace
