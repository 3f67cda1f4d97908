#pragma once

#include <string_view>

#include "spelling.hpp"
#include "stored_raster.hpp"
#include "text_reader.hpp"

namespace terrace {

// Parses the numbers of one table. If it used both marks, one of them would be grouping thousands.
class DecimalMark {
 public:
  // NaN for the words that programs write for a missing value.
  double parse(std::string_view field, const TextReader& reader) {
    const auto value = parse_number(field);
    if (!value) {
      if (is_one_of(lower_case(field), {"", "*", "na", "n/a", "#n/a", "null", "none", "nodata",
                                        "1.#qnan", "-1.#qnan", "-1.#ind"})) {
        return kVoidHeight;
      }
      reader.refuse_line("has " + in_quotes(field) +
                         " where a number belongs; write plain numbers, without units or grouping");
    }
    for (const char c : field) {
      if (c != '.' && c != ',') continue;
      if (mark_ != 0 && mark_ != c) {
        reader.refuse_line("has " + in_quotes(field) +
                           " among numbers with the other decimal mark; use one mark, and no "
                           "grouping of thousands");
      }
      mark_ = c;
    }
    return *value;
  }

 private:
  char mark_ = 0;
};

}  // namespace terrace
