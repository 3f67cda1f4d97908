#include "xyz_points.hpp"

#include <cmath>
#include <utility>

#include "terrace/files/spelling.hpp"
#include "terrace/gdal/gdal_text.hpp"

namespace terrace::inline rasters {
namespace {

constexpr std::string_view kBlanks = " \t";

bool holds_no_row(std::string_view line) {
  const std::size_t first = line.find_first_not_of(" \t,;|\"");
  return first == std::string_view::npos || opens_comment(line.substr(first));
}

// Whether the text ends inside a field that a quotation mark opened. One later in a field, as for
// inches, opens nothing.
bool ends_in_quotes(std::string_view text) {
  bool quoted = false;
  for (auto at = text.find('"'); at != std::string_view::npos; at = text.find('"', at + 1)) {
    const std::size_t before = at == 0 ? at : text.find_last_not_of(' ', at - 1);
    const bool opens = at == 0 || before == std::string_view::npos ||
                       std::string_view(",;|\t\"").find(text[before]) != std::string_view::npos;
    quoted = !quoted && opens;
  }
  return quoted;
}

}  // namespace

std::optional<std::string_view> XyzPoints::next_row() {
  constexpr std::int64_t kMostLinesInField = 100;
  auto line = reader_.next_line();
  if (!line || opens_comment(*line) || !ends_in_quotes(*line)) return line;
  joined_ = *line;
  for (std::int64_t lines = 0; ends_in_quotes(joined_); ++lines) {
    line = reader_.next_line();
    if (!line || lines == kMostLinesInField) {
      reader_.refuse_line("opens a quotation that is not closed; mend it", lines + (line ? 1 : 0));
    }
    joined_.append(" ").append(*line);
  }
  return joined_;
}

XyzPoints::XyzPoints(const SourceFile& file) : reader_(open_text(file)) {
  constexpr std::size_t kMostTitleLines = 100;
  if (reader_.opening().find('\0') != std::string_view::npos) return;
  std::vector<std::string> above;
  std::optional<std::string_view> line;
  while ((line = next_row()) && (holds_no_row(*line) || !find_separators(*line))) {
    if (above.size() == kMostTitleLines) return;
    above.emplace_back(*line);
  }
  if (!line) return;

  // A row with a fault must not pass for a title.
  const auto last = std::find_if_not(above.rbegin(), above.rend(), holds_no_row);
  if (last != above.rend()) {
    split(*last);
    const auto is_number = [](std::string_view field) { return spelled_number(field).has_value(); };
    if (std::ranges::count_if(fields_, is_number) * 2 > std::ssize(fields_)) {
      reader_.refuse_line("is not a row of three numbers; mend or remove it",
                          last - above.rbegin() + 1);
    }
  }
  const bool named = std::any_of(above.rbegin(), above.rend(),
                                 [&](const std::string& header) { return find_columns(header); });
  split(*line);
  while (!named && fields_.size() > 3 && fields_.back().empty()) fields_.pop_back();
  if (!named && fields_.size() > 3) {
    reader_.refuse_line(
        "has " + std::to_string(fields_.size()) +
        " columns; keep three, with no blanks inside numbers, or name x, y and z in a header row");
  }
  row_fields_ = named ? std::numeric_limits<std::size_t>::max() : 3;
  first_ = parse_row();
}

std::optional<XyzPoint> XyzPoints::next() {
  if (first_) return std::exchange(first_, std::nullopt);
  while (const auto line = next_row()) {
    if (holds_no_row(*line)) continue;
    split(*line);
    return parse_row();
  }
  return std::nullopt;
}

// Commas are tried last, since beside any other separator they are decimal marks.
bool XyzPoints::find_separators(std::string_view line) {
  for (const std::string_view separators : {";", "|", "\t", " \t", ","}) {
    separators_ = separators;
    split(line);
    const auto numbers = std::ranges::count_if(fields_, [](std::string_view field) {
      return !field.ends_with(',') && spelled_number(field);
    });
    const bool no_height = numbers == 2 && fields_.size() == 3 && spelled_number(fields_[0]) &&
                           is_one_of(lower_case(fields_[2]), {"", "na", "n/a", "#n/a", "null"});
    if (numbers >= 3 && separators == kBlanks && !spelled_number(fields_[0])) continue;  // a title
    if (numbers >= 3 || no_height) return true;
  }
  return false;
}

void XyzPoints::split(std::string_view line) {
  if (line.find('"') != std::string_view::npos) {
    // A separator in quotation marks belongs to its field.
    fields_.clear();
    bool quoted = false;
    std::size_t start = 0;
    for (std::size_t end = 0; end <= line.size(); ++end) {
      if (end < line.size()) {
        if (line[end] == '"')
          quoted =
              !quoted && (trimmed(line.substr(start, end - start)).empty() || line[end - 1] == '"');
        if (quoted || separators_.find(line[end]) == std::string_view::npos) continue;
      }
      const std::string_view field = trimmed(line.substr(start, end - start));
      if (separators_ != kBlanks || !field.empty()) fields_.push_back(field);
      start = end + 1;
    }
  } else {
    split_fields(line, separators_, fields_, separators_ != kBlanks);
  }
}

bool XyzPoints::find_columns(std::string_view header) {
  header.remove_prefix(std::min(header.find_first_not_of("#/ "), header.size()));
  split(header);
  if (separators_ == kBlanks) {
    std::erase_if(fields_,
                  [](std::string_view field) { return field[0] == '(' || field[0] == '['; });
  }
  std::array<std::optional<std::size_t>, 3> found;
  for (std::size_t i = fields_.size(); i-- > 0;) {
    const std::string word = first_word(fields_[i]);
    if (is_one_of(word, {"x", "e", "east", "easting", "lon", "long", "lng", "longitude"})) {
      found[0] = i;
    } else if (is_one_of(word, {"y", "n", "north", "northing", "lat", "latitude"})) {
      found[1] = i;
    } else if (names_heights(word) || word == "h") {
      found[2] = i;
    }
  }
  if (!found[0] || !found[1]) return false;
  if (!found[2]) {
    std::erase(fields_, "");
    if (fields_.size() != 3 || *found[0] > 2 || *found[1] > 2) return false;
    found[2] = 3 - *found[0] - *found[1];
  }
  columns_ = {*found[0], *found[1], *found[2]};

  const std::string_view name = fields_[columns_[2]];
  named_depth_ = first_word(name) == "depth";
  const std::string_view rest = header.substr(name.data() - header.data());
  const std::size_t open = rest.find_first_of("([");
  if (open <= name.size() + 1) unit_ = rest.substr(open + 1, rest.find_first_of(")]") - open - 1);
  return true;
}

XyzPoint XyzPoints::parse_row() {
  while (fields_.size() > row_fields_ && fields_.back().empty()) fields_.pop_back();
  if (fields_.size() <= std::ranges::max(columns_) || fields_.size() > row_fields_) {
    reader_.refuse_line("does not have the columns of the rows above it; mend or remove it");
  }
  const XyzPoint point{mark_.parse_position(fields_[columns_[0]], reader_),
                       mark_.parse_position(fields_[columns_[1]], reader_),
                       mark_.parse_height(fields_[columns_[2]], reader_)};
  if (!std::isfinite(point.x + point.y)) reader_.refuse_line("has no position; mend or remove it");
  return point;
}

}  // namespace terrace::inline rasters
