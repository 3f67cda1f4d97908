#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "terrace/files/text_reader.hpp"

namespace terrace::inline rasters {

// Parses the numbers of one table. If it used both marks, one of them would be grouping thousands.
// The words that programs write for a missing value give NaN.
class DecimalMark {
 public:
  double parse_height(std::string_view field, const TextReader& reader);
  double parse_position(std::string_view field, const TextReader& reader);

  // A warning, if every mark so far could as well be grouping thousands.
  [[nodiscard]] std::optional<std::string> doubt() const;

 private:
  // A number of `most_thousands` or more before its mark is too large to be a grouped one.
  double parse(std::string_view field, const TextReader& reader, double most_thousands);

  char mark_ = 0;
  std::string first_marked_;
  bool surely_decimal_ = false;
  bool in_positions_ = false;
};

}  // namespace terrace::inline rasters
