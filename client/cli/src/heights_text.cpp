#include "heights_text.hpp"

#include <cmath>

#include "terrace/core/error.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/geodesy/crs_transform.hpp"

namespace terrace::inline client_cli {
namespace {

double rounded_to(double value, double steps) {
  return std::round(value * steps) / steps;
}

// A height that is NaN becomes null.
Json row_of(const PointHeights& heights, const HeightPoint& point) {
  constexpr double kStepsPerDegree = 1e10;
  Json row = Json::object();
  if (heights.along_track) {
    row = {{"line", point.line + 1}, {"distance", rounded_to(point.station.distance.value, 1000)}};
  }
  const bool found = !std::isnan(point.height);
  row["lon"] = rounded_to(longitude_near(point.station.point.lon, 0), kStepsPerDegree);
  row["lat"] = rounded_to(point.station.point.lat, kStepsPerDegree);
  row["height"] = found ? Json(rounded_to(point.height, kTicksPerMetre)) : Json();
  row["max_error"] = found ? Json(point.max_error.value) : Json();
  if (heights.with_sources) {
    row["source_id"] = point.source ? Json(point.source->id) : Json();
    row["source"] = point.source ? Json(point.source->name) : Json();
  }
  return row;
}

std::string csv_field(const Json& value) {
  if (!value.is_string()) return value.is_null() ? "" : decimal(value.get<double>());
  const std::string text = printable(value.get<std::string>());
  // A spreadsheet would run what starts like a formula.
  std::string field = text.find_first_of("=+-@") == 0 ? "\"'" : "\"";
  for (const char c : text) field.append(c == '"' ? 2 : 1, c);
  return field + '"';
}

}  // namespace

std::string heights_csv(const PointHeights& heights) {
  std::string csv = heights.along_track ? "line,distance," : "";
  csv += heights.with_sources ? "lon,lat,height,max_error,source_id,source\n"
                              : "lon,lat,height,max_error\n";
  for (const HeightPoint& point : heights.points) {
    for (const Json& value : row_of(heights, point)) {
      csv += csv_field(value) + ",";
    }
    csv.back() = '\n';
  }
  return csv;
}

std::string heights_json(const PointHeights& heights) {
  Json points = Json::array();
  for (const HeightPoint& point : heights.points) points.push_back(row_of(heights, point));
  const std::string& datum = heights.dataset.vertical_datum;
  return to_line({{"revision", heights.dataset.revision},
                  {"vertical_datum", datum.empty() ? Json() : Json(datum)},
                  {"max_error", heights.max_error.value},
                  {"bytes", heights.bytes.received},
                  {"bytes_sent", heights.bytes.sent},
                  {"notes", heights.caveats},
                  {"points", points}}) +
         "\n";
}

}  // namespace terrace::inline client_cli
