#pragma once

#include <array>
#include <optional>
#include <vector>

#include "decimal_mark.hpp"
#include "terrace/files/text_reader.hpp"

namespace terrace::inline rasters {

struct XyzPoint {
  double x = 0;
  double y = 0;
  double z = 0;  // NaN if the row leaves it out
};

// The rows of a table of points, below any title and header.
class XyzPoints {
 public:
  explicit XyzPoints(const SourceFile& file);

  // Whether a row of three numbers was found near the top.
  [[nodiscard]] bool is_table() const { return first_.has_value(); }
  // What the header puts in brackets after the heights' name.
  [[nodiscard]] const std::string& unit() const { return unit_; }
  [[nodiscard]] bool named_depth() const { return named_depth_; }
  [[nodiscard]] const DecimalMark& mark() const { return mark_; }
  std::optional<XyzPoint> next();

 private:
  // A line, with those that a quoted field runs on into. Valid until the next call.
  std::optional<std::string_view> next_row();
  bool find_separators(std::string_view line);
  void split(std::string_view line);
  bool find_columns(std::string_view header);
  XyzPoint parse_row();

  TextReader reader_;
  std::string joined_;
  std::string_view separators_;
  std::vector<std::string_view> fields_;
  std::size_t row_fields_ = 0;
  std::array<std::size_t, 3> columns_{0, 1, 2};
  DecimalMark mark_;
  std::string unit_;
  bool named_depth_ = false;
  std::optional<XyzPoint> first_;
};

}  // namespace terrace::inline rasters
