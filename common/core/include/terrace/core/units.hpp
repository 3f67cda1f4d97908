#pragma once

#include <compare>
#include <cstdint>
#include <span>

namespace terrace {

struct Metres {
  double value = 0;
  auto operator<=>(const Metres&) const = default;
};

// Degrees on WGS 84.
struct LonLat {
  double lon = 0;
  double lat = 0;
  bool operator==(const LonLat&) const = default;
};

// Heights and errors inside Terrace are whole ticks of 0.1 mm, so they compare exactly.
using Ticks = std::int32_t;
inline constexpr Ticks kTicksPerMetre = 10'000;

constexpr Metres to_metres(double ticks) {
  return {ticks / kTicksPerMetre};
}

// The most ticks that keep a tolerance. Throws unless it is a number of zero or more.
Ticks tolerance_in_ticks(Metres tolerance);

// The fewest ticks that cover an error of `ticks`, which need not be whole.
Ticks round_error_up(double ticks);

// The spacing of a tile's heights: a power of ten from one tick to 100 m.
class Step {
 public:
  static constexpr int kMaxExponent = 6;

  constexpr Step() = default;
  // 10^exponent ticks. Throws outside 0..kMaxExponent.
  static Step from_exponent(int exponent);
  // Throws unless `precision` is one of the allowed powers of ten.
  static Step from_metres(Metres precision);
  // The coarsest step that divides every height.
  static Step dividing(std::span<const Ticks> heights);

  [[nodiscard]] constexpr int exponent() const { return exponent_; }
  [[nodiscard]] constexpr Ticks ticks() const {
    Ticks ticks = 1;
    for (int i = 0; i < exponent_; ++i) ticks *= 10;
    return ticks;
  }
  auto operator<=>(const Step&) const = default;

 private:
  int exponent_ = 0;
};

// An error bound in ten bits: rounded up to two significant decimal digits.
inline constexpr int kErrorCodeBits = 10;
std::uint16_t encode_error(Ticks error);
Ticks decode_error(std::uint16_t code);

}  // namespace terrace
