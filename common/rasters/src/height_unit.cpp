#include "height_unit.hpp"

#include <array>
#include <cmath>

#include "terrace/core/error.hpp"
#include "terrace/files/spelling.hpp"

namespace terrace::inline rasters {
namespace {

struct LengthUnit {
  std::string_view symbol;
  double metres;
  std::array<std::string_view, 3> words;  // in the singular
};

// The first three are in the order of HeightUnit.
constexpr std::array<LengthUnit, 8> kLengthUnits{{
    {"m", 1, {"metre", "meter", "masl"}},
    {"ft", 0.3048, {"foot", "feet", "international"}},
    {"us-ft", 1200.0 / 3937, {"us", "usft", "survey"}},
    {"km", 1000, {"kilometre", "kilometer"}},
    {"dm", 0.1, {"decimetre", "decimeter"}},
    {"cm", 0.01, {"centimetre", "centimeter"}},
    {"mm", 0.001, {"millimetre", "millimeter"}},
    {"fathom", 1.8288, {"fath", "fathom"}},
}};

}  // namespace

HeightUnit height_unit_named(std::string_view name) {
  for (const HeightUnit unit : {HeightUnit::kMetre, HeightUnit::kFoot, HeightUnit::kUsSurveyFoot}) {
    if (lower_case(name) == kLengthUnits[static_cast<std::size_t>(unit)].symbol) return unit;
  }
  throw Error(Fault::kBadRequest,
              "no height unit is called " + in_quotes(name) + "; give m, ft or us-ft");
}

double length_of(HeightUnit unit) {
  return kLengthUnits[static_cast<std::size_t>(unit)].metres;
}

std::optional<double> length_named(std::string_view spelling) {
  const std::string lower = lower_case(spelling);
  if (lower.find('/') != std::string::npos) return std::nullopt;
  if (is_one_of(lower, {"ftus", "ft_us", "foot_us", "feet_us", "ft (us)"})) {
    return length_of(HeightUnit::kUsSurveyFoot);
  }
  const std::string word = first_word(lower);
  for (const LengthUnit& unit : kLengthUnits) {
    const auto matches = [&](std::string_view known) {
      return !known.empty() && (word == known || word == std::string(known) + "s");
    };
    if (word == unit.symbol || std::ranges::any_of(unit.words, matches)) return unit.metres;
  }
  return std::nullopt;
}

std::string unit_symbol(double length) {
  for (const LengthUnit& unit : kLengthUnits) {
    if (std::abs(length / unit.metres - 1) < 1e-9) return std::string(unit.symbol);
  }
  return decimal(length) + " m";
}

}  // namespace terrace::inline rasters
