#include "decimal_mark.hpp"

#include <cmath>

#include "stored_raster.hpp"
#include "terrace/files/spelling.hpp"

namespace terrace::inline rasters {

double DecimalMark::parse_height(std::string_view field, const TextReader& reader) {
  constexpr double kDeepestKilofeet = 37;
  return parse(field, reader, kDeepestKilofeet);
}

double DecimalMark::parse_position(std::string_view field, const TextReader& reader) {
  in_positions_ = in_positions_ || field.find('.') != std::string_view::npos;
  return parse(field, reader, 1000);
}

std::optional<std::string> DecimalMark::doubt() const {
  // Points in the heights alone are what GIS programs write for low ground, to the millimetre.
  if (surely_decimal_ || (mark_ != ',' && !in_positions_)) return std::nullopt;
  return "has numbers like " + in_quotes(first_marked_) +
         ", read as having three decimals; if those are thousands, save it without grouping";
}

double DecimalMark::parse(std::string_view field, const TextReader& reader, double most_thousands) {
  const auto value = spelled_number(field);
  if (!value) {
    if (is_one_of(lower_case(field), {"", "*", "na", "n/a", "#n/a", "null", "none", "nodata",
                                      "1.#qnan", "-1.#qnan", "-1.#ind"})) {
      return kVoidHeight;
    }
    reader.refuse_line("has " + in_quotes(field) +
                       " where a number belongs; write plain numbers, without units or grouping");
  }
  const auto mark = std::ranges::find_if(field, [](char c) { return c == '.' || c == ','; });
  if (mark == field.end()) return *value;
  if (mark_ == 0) {
    mark_ = *mark;
    first_marked_ = field;
  } else if (mark_ != *mark) {
    reader.refuse_line("has " + in_quotes(field) +
                       " among numbers with the other decimal mark; use one mark, and no "
                       "grouping of thousands");
  }
  const double size = std::abs(*value);
  if (field.end() - mark != 4 || size < 1 || size >= most_thousands) surely_decimal_ = true;
  return *value;
}

}  // namespace terrace::inline rasters
