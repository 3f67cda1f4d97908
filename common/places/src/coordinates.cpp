#include "terrace/places/coordinates.hpp"

#include <GeographicLib/DMS.hpp>
#include <GeographicLib/MGRS.hpp>
#include <GeographicLib/UTMUPS.hpp>
#include <cmath>
#include <optional>
#include <regex>

#include "terrace/core/error.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/files/spelling.hpp"

namespace terrace::inline places {
namespace {

using GeographicLib::DMS;
using GeographicLib::MGRS;
using GeographicLib::UTMUPS;

struct GridPlace {
  int zone = 0;
  bool north = true;
  double x = 0;
  double y = 0;

  static GridPlace of(LonLat place) {
    GridPlace grid;
    UTMUPS::Forward(place.lat, place.lon, grid.zone, grid.north, grid.x, grid.y);
    return grid;
  }
  [[nodiscard]] LonLat degrees() const {
    LonLat place;
    UTMUPS::Reverse(zone, north, x, y, place.lat, place.lon);
    return place;
  }
};

[[noreturn]] void refuse_place(const std::string& complaint) {
  throw GeographicLib::GeographicErr(complaint);
}

std::optional<LonLat> from_mgrs(std::string text) {
  static const std::regex form(R"((\d\d? ?)?[a-z] ?[a-z]{2} ?(\d*)(?: (\d+))?)");
  std::smatch parts;
  if (!std::regex_match(text, parts, form)) return std::nullopt;
  if (parts[3].matched && parts[2].length() != parts[3].length())
    refuse_place("its easting and northing differ in length");
  if (parts[2].length() == 0) refuse_place("it names only a square of 100 km");
  std::erase(text, ' ');
  GridPlace grid;
  int precision = 0;
  MGRS::Reverse(text, grid.zone, grid.north, grid.x, grid.y, precision);
  return grid.degrees();
}

// The letter after a zone is a band of latitude, but N and S are also written for the hemispheres.
std::optional<LonLat> from_utm(const std::string& text) {
  static const std::regex form(
      R"((?:utm ?)?(\d\d?) ?(north|south|[c-hj-np-x])[ ,]+(\d{6}(?:\.\d*)?) ?m?e?[ ,]+(\d{1,8}(?:\.\d*)?) ?m?n?)");
  std::smatch parts;
  if (!std::regex_match(text, parts, form)) return std::nullopt;
  const std::string letter = parts[2];
  GridPlace grid{std::stoi(parts[1]), letter != "south" && letter >= "n", std::stod(parts[3]),
                 std::stod(parts[4])};
  if (grid.zone == UTMUPS::UPS) refuse_place("there is no zone 0");
  if (letter.size() > 1 || letter == "n") return grid.degrees();

  constexpr std::string_view kBands = "cdefghjklmnpqrstuvwx";
  constexpr double kBandSlack = 0.1;
  const double south = -80 + 8 * static_cast<double>(kBands.find(letter));
  const auto in_band = [&] {
    const double latitude = grid.degrees().lat;
    return latitude >= south - kBandSlack &&
           latitude <= south + (letter == "x" ? 12 : 8) + kBandSlack;
  };
  if (letter == "s") {
    constexpr double kNorthOfBandS = 5e6;
    if (grid.y < kNorthOfBandS && in_band())
      refuse_place("S may be the band north of the equator, or the south: write north or south");
    grid.north = false;
  } else if (!in_band()) {
    refuse_place("its northing lies outside the band of its letter");
  }
  return grid.degrees();
}

// Each half has its hemisphere before it, or each has it after.
std::optional<LonLat> from_hemispheres(const std::string& text) {
  static const std::regex before(R"(([nsew]) ?(\d[^a-z]*?)[ ,;/]*([nsew]) ?(\d[^a-z]*))");
  static const std::regex after(R"((\d[^a-z]*?) ?([nsew])[ ,;/]*(\d[^a-z]*?) ?([nsew]))");
  std::smatch parts;
  const bool leads = std::regex_match(text, parts, before);
  if (!leads && !std::regex_match(text, parts, after)) return std::nullopt;
  const auto half = [&](int first) {
    static const std::regex gap(R"((\d) +(?=\d))");
    std::string number = parts[leads ? first + 1 : first];
    // Without marks, spaces part the degrees, minutes and seconds.
    const bool marked = number.find_first_not_of("0123456789., ") != std::string::npos;
    number = std::regex_replace(number, gap, marked ? "$1 " : "$1:");
    if (number.find(' ') != std::string::npos && std::regex_search(number, gap))
      refuse_place("only some of its numbers have a mark");
    std::erase(number, ' ');
    std::ranges::replace(number, ',', '.');
    return number + parts[leads ? first : first + 1].str();
  };
  LonLat place;
  DMS::DecodeLatLon(half(1), half(3), place.lat, place.lon);
  if (std::abs(place.lon) > 360) refuse_place("its longitude is over 360 degrees");
  return place;
}

std::string five_decimals(double value) {
  return DMS::Encode(std::abs(value), 5, DMS::NUMBER);
}

}  // namespace

LonLat parse_place(std::string_view text) {
  // Matching takes stack in proportion to the text.
  constexpr std::size_t kLongest = 100;
  std::string plain;
  for (const char c : lower_case(text)) {
    const bool blank = c == ' ' || c == '\t';
    if (!blank || (!plain.empty() && plain.back() != ' ')) plain += blank ? ' ' : c;
  }
  if (plain.ends_with(' ')) plain.pop_back();
  std::string complaint;
  try {
    if (plain.size() <= kLongest) {
      if (const auto place = from_mgrs(plain)) return *place;
      if (const auto place = from_utm(plain)) return *place;
      if (const auto place = from_hemispheres(plain)) return *place;
    }
  } catch (const GeographicLib::GeographicErr& error) {
    complaint = " (" + printable(error.what()) + ")";
  }
  const std::vector<std::string_view> numbers = split(text, ',');
  if (complaint.empty() && (text.size() > kLongest || numbers.size() == 2) &&
      spelled_number(trimmed(numbers[0])))
    return parse_lon_lat(text);
  throw Error(Fault::kBadRequest,
              in_quotes(text) + " is no place" + complaint +
                  "; write LON,LAT, or as in 'N46 30.5 E8 01.2', '32T 423268 5150089' or "
                  "32TMS2326850089");
}

std::string mgrs_text(LonLat place) {
  constexpr int kDigits = 5;
  const GridPlace grid = GridPlace::of(place);
  std::string text;
  MGRS::Forward(grid.zone, grid.north, grid.x, grid.y, place.lat, kDigits, text);
  const std::size_t size = text.size();
  for (const std::size_t from_end : {kDigits, 2 * kDigits, 2 * kDigits + 2})
    text.insert(size - from_end, " ");
  return text;
}

std::string degrees_text(LonLat place) {
  return five_decimals(place.lat) + (place.lat < 0 ? "° S " : "° N ") + five_decimals(place.lon) +
         (place.lon < 0 ? "° W" : "° E");
}

GridZone grid_zone_of(LonLat place) {
  const GridPlace grid = GridPlace::of(place);
  return {"EPSG:" + std::to_string(UTMUPS::EncodeEPSG(grid.zone, grid.north)),
          (grid.zone == UTMUPS::UPS ? "UPS" : "UTM zone " + std::to_string(grid.zone)) +
              (grid.north ? " north" : " south")};
}

}  // namespace terrace::inline places
