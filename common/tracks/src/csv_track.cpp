// A table of points under a heading that names its columns, as spreadsheets and loggers save it.

#include <algorithm>
#include <cmath>

#include "terrace/files/spelling.hpp"
#include "terrace/places/coordinates.hpp"
#include "track_parts.hpp"

namespace terrace::inline tracks {
namespace {

using CsvRow = std::vector<std::string>;

// Takes one row off `text`. Quoted fields may hold separators, line ends and doubled quotes.
CsvRow take_row(std::string_view& text, char separator) {
  CsvRow row(1);
  bool quoted = false;
  std::size_t at = 0;
  for (; at < text.size() && (quoted || text[at] != '\n'); ++at) {
    const char c = text[at];
    if (quoted && text.substr(at, 2) == "\"\"") {
      row.back() += text[at++];
    } else if (c == '"' && (quoted || row.back().find_first_not_of(' ') == std::string::npos)) {
      quoted = !quoted;
    } else if (c == separator && !quoted) {
      row.emplace_back();
    } else {
      row.back() += c;
    }
  }
  text.remove_prefix(std::min(at + 1, text.size()));
  return row;
}

struct CsvColumns {
  using Column = std::optional<std::size_t>;

  CsvColumns(const CsvRow& row, char between) : separator(between), heading(row) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string lower = lower_case(trimmed(row[i]));
      const std::string word = first_word(lower);
      const auto take = [&](Column& column, bool named) {
        repeats |= named && column && &column != &name;
        if (named && !column) column = i;
      };
      take(lon, is_one_of(word, {"lon", "long", "lng", "longitude"}));
      take(lat, is_one_of(word, {"lat", "latitude"}));
      take(x, lower == "x");
      take(y, lower == "y");
      take(east_west, is_one_of(lower, {"e/w", "ew"}));
      take(north_south, is_one_of(lower, {"n/s", "ns"}));
      take(name, is_one_of(word, {"name", "label", "waypoint", "title"}));
      if (is_one_of(word, {"mgrs", "utm", "position", "coordinates"}) && !place) place = i;
    }
    if (!lon && !lat) std::tie(lon, lat) = std::pair(x, y);
  }

  [[nodiscard]] bool has_degrees() const { return lon && lat; }

  char separator;
  CsvRow heading;
  Column lon;
  Column lat;
  Column x;
  Column y;
  Column east_west;
  Column north_south;
  Column place;  // both coordinates, in any form
  Column name;
  bool repeats = false;
};

// Takes the heading off `text`, with any title above it.
std::optional<CsvColumns> take_heading(std::string_view& text) {
  constexpr int kMostTitleLines = 50;
  for (int line = 0; line < kMostTitleLines && !text.empty(); ++line) {
    std::optional<CsvColumns> best;
    std::string_view after;
    for (const char separator : {',', ';', '\t', '|', ' '}) {
      std::string_view rest = text;
      const CsvColumns columns(take_row(rest, separator), separator);
      // A title may well speak of positions.
      const bool sure = columns.has_degrees() ||
                        (separator != ' ' && columns.place &&
                         trimmed(columns.heading[*columns.place]).find(' ') == std::string::npos);
      if (!sure || (best && (separator == ' ' || best->heading.size() >= columns.heading.size())))
        continue;
      best = columns;
      after = rest;
    }
    if (best) {
      text = after;
      return best;
    }
    text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
  }
  return std::nullopt;
}

std::string_view field_of(const CsvRow& row, CsvColumns::Column column) {
  return column && *column < row.size() ? trimmed(row[*column]) : std::string_view();
}

// Empty for a row without one.
std::optional<LonLat> place_of_row(const CsvRow& row, const CsvColumns& columns) {
  if (!columns.has_degrees()) {
    const std::string_view text = field_of(row, columns.place);
    if (text.empty()) return std::nullopt;
    if (first_word(text).empty())
      throw Error(Fault::kBadRequest,
                  "it does not say which number is which; give a lon and a lat column");
    return parse_place(text);
  }
  const std::string lon =
      std::string(field_of(row, columns.lon)).append(field_of(row, columns.east_west));
  const std::string lat =
      std::string(field_of(row, columns.lat)).append(field_of(row, columns.north_south));
  if (lon.empty() && lat.empty()) return std::nullopt;
  const std::array numbers{spelled_number(lon), spelled_number(lat)};
  if (!numbers[0] || !numbers[1]) return parse_place(lat + " " + lon);
  if (std::isnan(*numbers[0]) && std::isnan(*numbers[1])) return std::nullopt;
  return LonLat{*numbers[0], *numbers[1]};
}

}  // namespace

void read_csv(std::string_view text, TrackParts& parts) {
  const std::optional<CsvColumns> columns = take_heading(text);
  if (!columns) {
    parts.file().refuse(
        "is not GPX, KML or GeoJSON, nor a table that names its columns; put a heading such as "
        "lon,lat or mgrs above the points");
  }
  if (columns->repeats) parts.file().refuse("has two columns for one coordinate; rename one");
  const auto blank = [](const std::string& field) { return trimmed(field).empty(); };
  parts.start_line();
  for (std::size_t number = 1; !text.empty(); ++number) {
    const CsvRow row = take_row(text, columns->separator);
    if (std::ranges::all_of(row, blank) || row == columns->heading || opens_comment(row[0]))
      continue;
    const auto refuse = [&](const std::string& complaint) {
      parts.file().refuse("has a fault in row " + std::to_string(number) +
                          " under its heading: " + complaint);
    };
    if (row.size() > columns->heading.size() &&
        !std::all_of(row.begin() + std::ssize(columns->heading), row.end(), blank))
      refuse("it has too many fields; put quotes around any that holds the separator");
    std::optional<LonLat> place;
    try {
      place = place_of_row(row, *columns);
    } catch (const Error& error) {
      refuse(error.what());
    }
    if (!place) {
      parts.skip_point();
      continue;
    }
    parts.add_to_line(*place);
    if (const std::string_view name = field_of(row, columns->name); !name.empty())
      parts.name_last_point(name);
  }
  parts.let_line_be_ring();
}

}  // namespace terrace::inline tracks
