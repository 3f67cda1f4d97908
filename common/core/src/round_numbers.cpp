#include "terrace/core/round_numbers.hpp"

#include <cmath>

namespace terrace {

double round_step_above(double rough) {
  const double power = std::pow(10, std::floor(std::log10(rough)));
  for (const double multiple : {1, 2, 5}) {
    if (multiple * power >= rough) return multiple * power;
  }
  return 10 * power;
}

std::string rounded_text(double value, int decimals) {
  const double steps = std::pow(10, decimals);
  std::string text = std::to_string(std::round(value * steps) / steps + 0.0);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text;
}

std::string length_text(double metres) {
  if (metres >= 1000) return rounded_text(metres / 1000, metres < 1e4 ? 2 : 1) + " km";
  return rounded_text(metres, metres < 10 ? 2 : metres < 100 ? 1 : 0) + " m";
}

std::string bound_text(double metres) {
  const int decimals = metres < 0.1 ? 4 : metres < 1 ? 3 : metres < 10 ? 2 : metres < 100 ? 1 : 0;
  const double steps = std::pow(10, decimals);
  return rounded_text(std::ceil(metres * steps - 1e-6) / steps, decimals) + " m";
}

}  // namespace terrace
