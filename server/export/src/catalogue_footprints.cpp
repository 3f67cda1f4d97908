#include <algorithm>
#include <cmath>

#include "catalogue_parts.hpp"
#include "terrace/core/error.hpp"
#include "web_map_extent.hpp"

namespace terrace::inline exports {
namespace {

struct DatasetBox {
  std::string name;
  DegreeBox box;

  [[nodiscard]] double area() const { return (box.east - box.west) * (box.north - box.south); }
};

// The largest come first, so that they cover no others.
std::vector<DatasetBox> footprints_of(std::span<const DatasetInfo> datasets) {
  std::vector<DatasetBox> footprints;
  for (const DatasetInfo& dataset : datasets) {
    if (dataset.geometry.local()) continue;
    try {
      const WebMapExtent extent(dataset);
      for (const DegreeBox& box : extent.boxes()) footprints.push_back({dataset.name, box});
    } catch (const Error&) {
      continue;  // its card says why it has no place
    }
  }
  std::ranges::sort(footprints, std::greater(), &DatasetBox::area);
  return footprints;
}

// Longitude and latitude on a chart that holds some footprints with a margin.
class FootprintChart {
 public:
  static constexpr double kWidth = 400;
  static constexpr double kHeight = 200;

  explicit FootprintChart(std::span<const DatasetBox> footprints) {
    DegreeBox all = footprints.front().box;
    for (const auto& [name, box] : footprints) {
      all = {std::min(all.west, box.west), std::min(all.south, box.south),
             std::max(all.east, box.east), std::max(all.north, box.north)};
    }
    const double span =
        std::clamp(1.4 * std::max(all.east - all.west, 2 * (all.north - all.south)), 0.01, 360.0);
    scale_ = kWidth / span;
    west_ = std::clamp((all.west + all.east - span) / 2, -180.0, 180 - span);
    north_ = std::clamp((all.south + all.north + span / 2) / 2, span / 2 - 90, 90.0);
  }

  [[nodiscard]] std::string graticule() const {
    const double span = kWidth / scale_;
    double step = std::pow(10, std::floor(std::log10(span / 3)));
    step *= span / step > 15 ? 5 : span / step > 7 ? 2 : 1;
    std::string svg;
    for (int i = 0; i <= 8; ++i) {
      const double lon = (std::ceil(west_ / step) + i) * step;
      const double lat = (std::floor(north_ / step) - i) * step;
      svg += filled(R"(<line x1="`x`" x2="`x`" y2="200"/><text x="`x`" y="197">`lon`</text>)"
                    R"(<line y1="`y`" y2="`y`" x2="400"/><text x="2" y="`y`">`lat`</text>)",
                    {{"x", tenths(x_of(lon))},
                     {"y", tenths(y_of(lat))},
                     {"lon", label(lon, "EW")},
                     {"lat", label(lat, "NS")}});
    }
    return svg;
  }

  [[nodiscard]] std::string link(const DatasetBox& footprint, Blanks& blanks) const {
    constexpr double kLeastSide = 8;
    const DegreeBox& box = footprint.box;
    const double width = std::max(kLeastSide, (box.east - box.west) * scale_);
    const double height = std::max(kLeastSide, (box.north - box.south) * scale_);
    const double left = x_of((box.west + box.east) / 2) - width / 2;
    const double top = y_of((box.south + box.north) / 2) - height / 2;
    blanks["name"] = footprint.name;
    blanks["x"] = tenths(left);
    blanks["y"] = tenths(top);
    blanks["width"] = tenths(width);
    blanks["height"] = tenths(height);
    blanks["line"] = tenths(std::max(top - 3, 10.0));
    return filled(
        R"(<a href="`root``name``query`" data-name="`name`"><rect x="`x`" y="`y`" )"
        R"(width="`width`" height="`height`"/><text x="`x`" y="`line`">`name`</text></a>)",
        blanks);
  }

 private:
  static std::string tenths(double value) { return decimal(std::round(value * 10) / 10 + 0.0); }
  static std::string label(double degrees, std::string_view sides) {
    return decimal(std::round(std::abs(degrees) * 1e4) / 1e4) + "°" + sides[degrees < 0 ? 1 : 0];
  }
  [[nodiscard]] double x_of(double lon) const { return (lon - west_) * scale_; }
  [[nodiscard]] double y_of(double lat) const { return (north_ - lat) * scale_; }

  double west_ = 0;
  double north_ = 0;
  double scale_ = 1;
};

}  // namespace

std::string footprints_html(std::span<const DatasetInfo> datasets, Blanks blanks) {
  const std::vector<DatasetBox> footprints = footprints_of(datasets);
  if (footprints.empty()) return "";
  const FootprintChart chart(footprints);
  std::string svg =
      R"(<svg viewBox="0 0 400 200" role="group" aria-label="Where the datasets lie">)" +
      chart.graticule();
  for (const DatasetBox& footprint : footprints) svg += chart.link(footprint, blanks);
  return svg + "</svg>\n";
}

}  // namespace terrace::inline exports
