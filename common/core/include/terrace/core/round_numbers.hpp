#pragma once

#include <string>

namespace terrace {

// The least of 1, 2, 5, 10, 20 and so on, or of their tenths, that is no less than `rough`.
double round_step_above(double rough);

// With at most this many decimals.
std::string rounded_text(double value, int decimals);

// Such as "850 m" or "12.4 km".
std::string length_text(double metres);

// Rounded up to three digits, as a bound must be.
std::string bound_text(double metres);

}  // namespace terrace
