#include <cmath>
#include <map>

#include "decimal_mark.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/files/spelling.hpp"
#include "terrace/gdal/gdal_text.hpp"
#include "text_grid.hpp"

namespace terrace::inline rasters {
namespace {

class AsciiHeader {
 public:
  explicit AsciiHeader(const SourceFile& file) : file_(file) {}

  // False if the line is not one of the header's.
  bool take(std::string_view line, const TextReader& reader) {
    std::vector<std::string_view> fields;
    split_fields(line, " \t;=:,", fields);
    std::string key = fields.empty() ? "" : lower_case(fields[0]);
    if (key.ends_with("centre")) key.replace(key.size() - 2, 2, "er");
    if (key == "nodata") key = "nodata_value";
    if (!is_one_of(key, {"ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter",
                         "cellsize", "dx", "dy", "nodata_value"})) {
      return false;
    }
    // A comma right after the key separates; after a blank it starts a fraction.
    line.remove_prefix(fields[0].data() + fields[0].size() - line.data());
    if (line.starts_with('"')) line.remove_prefix(1);
    split_fields(line, line.starts_with(',') ? " \t," : " \t;=:", fields);
    if (fields.empty()) reader.refuse_line("gives no value for " + key + "; add it");
    values_[key] = DecimalMark().parse_position(fields[0], reader);
    if (key == "cellsize" && fields.size() > 1) {
      if (const auto second = spelled_number(fields[1])) values_["dy"] = *second;
    }
    return true;
  }

  [[nodiscard]] bool empty() const { return values_.empty(); }
  [[nodiscard]] double nodata() const {
    return has("nodata_value") ? values_.at("nodata_value") : kVoidHeight;
  }

  [[nodiscard]] StoredRaster describe() const {
    const std::int64_t rows = count("nrows");
    const double dx = number(has("dx") ? "dx" : "cellsize");
    const double dy = number(has("dy") ? "dy" : "cellsize");
    if (dx <= 0 || dy <= 0) file_.refuse("has a cellsize that is not above zero; correct it");
    const double west = has("xllcenter") ? number("xllcenter") : number("xllcorner") + dx / 2;
    const double south = has("yllcenter") ? number("yllcenter") : number("yllcorner") + dy / 2;
    return {.format = "Esri ASCII grid",
            .window = {0, 0, count("ncols"), rows},
            .geometry = {.origin = {west, south + dy * static_cast<double>(rows - 1)},
                         .column = {dx, 0},
                         .row = {0, -dy}}};
  }

 private:
  [[nodiscard]] bool has(const std::string& key) const { return values_.contains(key); }

  [[nodiscard]] double number(const std::string& key) const {
    if (!has(key) || !std::isfinite(values_.at(key))) {
      file_.refuse("has no " + key + " in its header; add that line");
    }
    return values_.at(key);
  }

  [[nodiscard]] std::int64_t count(const std::string& key) const {
    const double value = number(key);
    if (value < 1 || value > limits::kMaxCoordinate || value != std::floor(value)) {
      file_.refuse("has " + key + " " + decimal(value) + "; give a whole number from 1 to " +
                   std::to_string(limits::kMaxCoordinate));
    }
    return static_cast<std::int64_t>(value);
  }

  const SourceFile& file_;
  std::map<std::string, double> values_;
};

// Commas separate values only on a line where they cannot be decimal marks.
void split_row(std::string_view line, std::vector<std::string_view>& fields) {
  split_fields(line, " \t;", fields);
  if (line.find(',') == std::string_view::npos) return;
  const auto listed = [&](std::string_view field) {
    return field.ends_with(',') || (fields.size() == 1 && !spelled_number(field));
  };
  if (std::ranges::any_of(fields, listed)) split_fields(line, " \t,", fields);
}

}  // namespace

std::optional<StoredRaster> read_ascii_grid(const SourceFile& file, SpillFile& spill) {
  TextReader reader = open_text(file);
  const std::string opening = lower_case(reader.opening().substr(0, 2000));
  if (opening.find("ncols") == std::string::npos || opening.find("yllc") == std::string::npos ||
      opening.find('\0') != std::string::npos) {
    return std::nullopt;
  }

  AsciiHeader header(file);
  std::vector<std::string_view> fields;
  std::optional<std::string_view> line;
  const auto is_blank = [&] {
    split_row(*line, fields);
    return fields.empty() || opens_comment(fields[0]);
  };
  // Whatever stands above the header is a title.
  while ((line = reader.next_line()) &&
         (is_blank() || header.take(*line, reader) || header.empty())) {
  }
  StoredRaster raster = header.describe();
  const SpilledRaster place(spill, raster.window);
  const std::string size =
      std::to_string(raster.window.width()) + " x " + std::to_string(raster.window.height());

  // Programs print a Float32 nodata with more digits in one place than in the other.
  const double nodata = header.nodata();
  const double near_nodata = std::abs(nodata) > 1e30 ? std::abs(nodata) * 1e-5 : 0;
  DecimalMark mark;
  std::vector<double> pending;
  std::int64_t count = 0;
  const auto flush = [&] {
    place.write_run(count - std::ssize(pending), pending);
    pending.clear();
  };
  for (; line; line = reader.next_line()) {
    if (is_blank()) continue;
    for (const std::string_view field : fields) {
      const double value = mark.parse_height(field, reader);
      if (++count > raster.window.area()) {
        reader.refuse_line("has values past the header's " + size + "; correct ncols and nrows");
      }
      pending.push_back(std::abs(value - nodata) <= near_nodata ? kVoidHeight : value);
    }
    if (pending.size() > 8192) flush();
  }
  flush();
  if (count < raster.window.area()) {
    file.refuse_as_damaged(" (" + std::to_string(count) + " values for a grid of " + size + ")");
  }
  if (const auto doubt = mark.doubt()) raster.doubts.push_back(*doubt);
  raster.read = std::bind_front(&SpilledRaster::read, place);
  return raster;
}

}  // namespace terrace::inline rasters
