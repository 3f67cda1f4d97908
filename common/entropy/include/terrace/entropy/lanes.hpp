#pragma once

// Eight numbers at once, in the compiler's portable vectors. They become AVX2 inside
// with_wide_vectors, and whatever the processor has outside it, with the same results.
// Functions that pass them must be inlined, as the two kinds of code pass them differently.

#include <bit>
#include <cstdint>
#include <cstring>

namespace terrace::inline entropy {

inline constexpr int kLanes = 8;

// A module whose sums may overflow is compiled with -fwrapv, so that they wrap modulo 2^32.
using Lanes = std::int32_t __attribute__((vector_size(4 * kLanes)));
using FloatLanes = float __attribute__((vector_size(4 * kLanes)));

[[gnu::always_inline]] inline Lanes load_lanes(const std::int32_t* from) {
  Lanes lanes;
  std::memcpy(&lanes, from, sizeof lanes);
  return lanes;
}

// The first, third and so on of sixteen numbers.
[[gnu::always_inline]] inline Lanes load_every_other(const std::int32_t* from) {
  return __builtin_shufflevector(load_lanes(from), load_lanes(from + kLanes), 0, 2, 4, 6, 8, 10, 12,
                                 14);
}

[[gnu::always_inline]] inline void store_lanes(std::int32_t* to, Lanes lanes) {
  std::memcpy(to, &lanes, sizeof lanes);
}

[[gnu::always_inline]] inline Lanes all_lanes(std::int32_t value) {
  return Lanes{} + value;
}

[[gnu::always_inline]] inline Lanes least(Lanes a, Lanes b) {
  return a < b ? a : b;
}

[[gnu::always_inline]] inline Lanes most(Lanes a, Lanes b) {
  return a > b ? a : b;
}

// `low` wins if it is above `high`.
[[gnu::always_inline]] inline Lanes between(Lanes value, Lanes low, Lanes high) {
  return most(least(value, high), low);
}

[[gnu::always_inline]] inline Lanes magnitude(Lanes value) {
  return value < 0 ? -value : value;
}

[[gnu::always_inline]] inline FloatLanes as_floats(Lanes value) {
  return __builtin_convertvector(value, FloatLanes);
}

inline constexpr std::int32_t kMaxLogged = (1 << 24) - 1;

// 16 times the place of the leading one, plus the four bits after it: about 16 log2. Values are
// brought within 1 and kMaxLogged, where a float holds them exactly and so shows those bits.
[[gnu::always_inline]] inline Lanes rough_log(Lanes value) {
  const FloatLanes exact = as_floats(between(value, all_lanes(1), all_lanes(kMaxLogged)));
  return (reinterpret_cast<Lanes>(exact) >> 19) - 127 * 16;
}

}  // namespace terrace::inline entropy
