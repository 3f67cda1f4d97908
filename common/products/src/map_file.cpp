// What goes on a map: relief, contours, summits, marks, and the words under it.

#include "map_file.hpp"

#include <algorithm>
#include <cmath>

#include "sheet_frame.hpp"
#include "terrace/analysis/slopes.hpp"
#include "terrace/cartography/relief_shading.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/core/round_numbers.hpp"
#include "terrace/files/pending_file.hpp"
#include "terrace/geodesy/crs_transform.hpp"
#include "terrace/places/coordinates.hpp"
#include "terrace/sketch/critical_points.hpp"
#include "terrace/terrain/sample_set.hpp"
#include "terrace/writers/contour_lines.hpp"
#include "terrace/writers/ground_overlay.hpp"

namespace terrace::inline products {
namespace {

constexpr Rgb kWhite{255, 255, 255};
constexpr Rgb kNoHeights{214, 214, 218};
constexpr int kContoursToLabel = 5;

// How many of a window's samples lie from one of its coarsest source's to the next.
double coarsest_spacing_in(const DatasetInfo& dataset, const Window& window) {
  int level = 0;
  for (; level < dataset.coarsest_level; ++level) {
    std::vector<Window> covered;
    for (const SourceLayer& layer : dataset.layers) {
      if (layer.level > level) continue;
      for (const Window& part : parts_of(layer))
        covered.push_back(samples_around(widened(part, 1), layer.level, 0).clipped(window));
    }
    if (SampleSet(covered).area() == window.area()) break;
  }
  return std::ldexp(1, level);
}

class MapMaker {
 public:
  MapMaker(const MapSource& source, const Shaping& shaping, const SheetFrame& frame)
      : source_(source),
        shaping_(shaping),
        frame_(frame),
        pixels_(frame.pixels()),
        dataset_(seen_from(source.terrain.dataset(), source.terrain.raster_stride())),
        metres_(values_in(
            resampled(without_facets(source.heights, dataset_), pixels_, Interpolation::kCubic),
            pixels_.window)) {
    if (shaping.clip)
      GridOutlines(*shaping.clip, pixels_.geometry, pixels_.window).clip(pixels_.window, metres_);
    map_ = {frame.layout(), dataset_.name, static_cast<int>(pixels_.window.width())};
  }

  FieldMap make() {
    round_off();
    const std::vector<SlopeSample> slopes = slopes_in(field_of(pixels_, metres_), pixels_.window);
    shade(slopes);
    if (source_.verdicts != nullptr) tint(*source_.verdicts);
    interval_ = shaping_.contours.value_or(usual_interval(slopes));
    add_contours();
    add_summits();
    add_marks();
    map_.north = frame_.north();
    add_facts();
    return std::move(map_);
  }

 private:
  // The ground around a place comes in blocks, whose outline is no use to a reader.
  void round_off() {
    const auto* around = std::get_if<Corridor>(&source_.place);
    if (around == nullptr || around->track.size() != 1 || around->track[0].size() != 1) return;
    const LonLat centre = around->track[0][0];
    for (const GridPoint at : frame_.points_of({{centre.lon, centre.lat}}, std::string(kWgs84)))
      map_.circle = {at, around->within.value / map_.layout.metres_per_point()};
  }

  void shade(std::span<const SlopeSample> slopes) {
    // Lines and words must stand out from the relief, and more so from one that is tinted.
    const double paleness = source_.verdicts != nullptr ? 0.6 : 0.42;
    ReliefShading shading;
    for (const SlopeSample& sample : slopes) {
      if (!std::isnan(sample.metres)) shading.survey(sample.metres, sample.slope);
    }
    for (const SlopeSample& sample : slopes) {
      Rgb colour =
          std::isnan(sample.metres) ? kNoHeights : shading.colour(sample.metres, sample.slope);
      if (source_.verdicts != nullptr)
        colour.fill(static_cast<std::uint8_t>((colour[0] + 2 * colour[1] + colour[2]) / 4));
      map_.ground.push_back(std::isnan(sample.metres) ? kNoHeights
                                                      : blended(colour, kWhite, paleness));
    }
    if (std::ranges::all_of(metres_, [](double at) { return std::isnan(at); }))
      throw Error(Fault::kBadRequest, "no sample of the region has a height; choose one with data");
    for (int i = 0; i < std::ssize(metres_); ++i) {
      const int row = i / map_.width;
      if (!std::isnan(metres_[i]) ||
          !map_.shows(SheetFrame::point_of_pixel({1.0 * (i % map_.width), 1.0 * row})))
        continue;
      map_.legend.emplace_back(kNoHeights, "no heights");
      break;
    }
  }

  void tint(const VerdictLayer& layer) {
    const std::vector<double> verdicts = values_in(
        resampled(layer.raster.as_field(), pixels_, Interpolation::kNearest), pixels_.window);
    const bool steep = layer.quantity == Quantity::kSteepness;
    const auto over = [&](Rgb ground, double verdict) {
      const auto [colour, opacity] = verdict_tint(steep, verdict);
      return blended(ground, colour, opacity);
    };
    for (std::size_t i = 0; i < verdicts.size(); ++i) {
      if (!std::isnan(metres_[i])) map_.ground[i] = over(map_.ground[i], verdicts[i]);
    }
    const Rgb plain{238, 238, 238};
    map_.legend.insert(map_.legend.begin(), {{over(plain, 1), layer.yes},
                                             {over(plain, 2), layer.uncertain},
                                             {over(plain, 0), layer.no},
                                             {over(plain, NAN), "unknown"}});
  }

  // Lines on steep ground stay apart, and are never closer in height than the heights are known.
  [[nodiscard]] double usual_interval(std::span<const SlopeSample> slopes) const {
    constexpr double kLeastPointsApart = 1.7;
    std::vector<double> rises;
    double lowest = HUGE_VAL;
    double highest = -HUGE_VAL;
    for (const SlopeSample& sample : slopes) {
      if (std::isnan(sample.metres)) continue;
      rises.push_back(std::hypot(sample.slope.east, sample.slope.north));
      lowest = std::min(lowest, sample.metres);
      highest = std::max(highest, sample.metres);
    }
    const auto steep = rises.begin() + std::ssize(rises) * 3 / 4;
    std::ranges::nth_element(rises, steep);
    return round_step_above(std::max({*steep * kLeastPointsApart * map_.layout.metres_per_point(),
                                      (highest - lowest) / 150, source_.max_error.value,
                                      2 * to_metres(dataset_.precision.ticks()).value}));
  }

  void add_contours() {
    // A ring of fewer points would print as a speck.
    constexpr std::size_t kFewestPoints = 14;
    trace_contours(field_of(pixels_, metres_), interval_,
                   [&](double height, std::span<const GridPoint> line) {
                     if (line.size() < kFewestPoints) return;
                     MapContour& contour = map_.contours.emplace_back(
                         height, std::llround(height / interval_) % kContoursToLabel == 0);
                     for (const GridPoint pixel : line)
                       contour.line.push_back(SheetFrame::point_of_pixel(pixel));
                   });
  }

  // They are found on the sheet, and get the height of the highest sample there.
  void add_summits() {
    constexpr int kStride = 2;
    constexpr std::size_t kMostSummits = 80;
    Relief relief{map_.width / kStride, static_cast<int>(pixels_.window.height()) / kStride};
    for (int node = 0; node < relief.size(); ++node) {
      const auto [x, y] = relief.place_of(node);
      const double metres = metres_[pixels_.window.offset_of({kStride * x, kStride * y})];
      relief.valid.push_back(std::isnan(metres) ? 0 : 1);
      relief.heights.push_back(std::isnan(metres) ? 0
                                                  : static_cast<Ticks>(metres * kTicksPerMetre));
    }
    const PlacedGrid own{source_.heights.geometry, source_.heights.window};
    const MapPoint cell = cell_size_of(own);
    const auto reach = static_cast<std::int64_t>(
        std::ceil(map_.layout.metres_per_point() / std::min(cell.x, cell.y)));
    for (const CriticalPoint& point : find_critical_points(relief, Plateaus(relief))) {
      // Errors alone could make a lesser one.
      if (to_metres(point.prominence).value <=
              std::max(2 * source_.max_error.value, interval_ / 2) ||
          map_.summits.size() == kMostSummits)
        break;
      if (point.kind != CurveKind::kSummit || point.on_rim) continue;
      const auto [column, row] = relief.place_of(point.node);
      const Window pixel = Window{0, 0, 1, 1}.shifted(kStride * column, kStride * row);
      const auto [x, y] = nearest_sample(locate_samples({pixels_.geometry, pixel}, own).front());
      double top = NAN;
      for (const double metres : values_in(source_.heights, widened({x, y, x + 1, y + 1}, reach)))
        top = std::fmax(top, metres);
      map_.summits.push_back(
          {SheetFrame::point_of_pixel({1.0 * kStride * column, 1.0 * kStride * row}),
           rounded_text(top, interval_ < 5 ? 1 : 0)});
    }
  }

  void add_marks() {
    const auto points_of = [&](std::span<const LonLat> line) {
      std::vector<MapPoint> places;
      for (const LonLat point : line) places.push_back({point.lon, point.lat});
      return frame_.points_of(std::move(places), std::string(kWgs84));
    };
    if (source_.verdicts != nullptr && source_.verdicts->observer) {
      for (const GridPoint at :
           frame_.points_of({*source_.verdicts->observer}, dataset_.geometry.crs))
        map_.waypoints.push_back({at, "observer"});
    }
    for (const auto& line : shaping_.marks.lines) {
      if (MapLine track = points_of(line); !track.empty()) map_.tracks.push_back(std::move(track));
    }
    for (const Waypoint& waypoint : shaping_.marks.waypoints) {
      for (const GridPoint at : points_of({&waypoint.place, 1}))
        map_.waypoints.push_back({at, waypoint.name});
    }
  }

  void add_facts() {
    const MapPoint cell = cell_size_of({source_.heights.geometry, source_.heights.window});
    const std::string& datum = dataset_.vertical_datum;
    const double error = source_.max_error.value;
    const double finest = std::max(cell.x, cell.y);
    const double coarsest = finest * coarsest_spacing_in(dataset_, source_.heights.window);
    map_.facts = {"Contours every " + length_text(interval_) + ". Heights " +
                      (error > 0 ? "are within " + bound_text(error) + " of" : "are those of") +
                      " the source.",
                  "The source has a sample every " + length_text(coarsest) +
                      (coarsest > finest ? " outside its insets" : "") +
                      ", and errors of its own. Cliffs and gullies narrower than that do not show. "
                      "Heights are in metres" +
                      (datum.empty() ? "." : " above " + printable(datum) + "."),
                  frame_.add_grid(map_.grid)};
    if (const std::optional<LonLat>& middle = frame_.middle())
      map_.facts.back() +=
          " The middle is at " + mgrs_text(*middle) + ", or " + degrees_text(*middle) + ".";
    if (pixels_.geometry.geographic) map_.facts.back() += " The scale holds only at the middle.";
    if (source_.verdicts != nullptr)
      map_.facts.insert(map_.facts.begin() + 1, source_.verdicts->question);
    std::string revisions;
    for (const std::uint64_t revision : source_.terrain.revisions())
      revisions += (revisions.empty() ? "" : " and ") + std::to_string(revision);
    map_.facts.push_back("Revision " + revisions + " of " + dataset_.name + ". " +
                         printable(shaping_.credit));
  }

  const MapSource& source_;
  const Shaping& shaping_;
  const SheetFrame& frame_;
  const PlacedGrid& pixels_;
  DatasetInfo dataset_;
  std::vector<double> metres_;  // at each pixel
  double interval_ = 0;
  FieldMap map_;
};

}  // namespace

void put_map(const MapSource& source, const Shaping& shaping, const ProductTarget& target,
             ProductFile& file) {
  const std::string_view extension = target.format.extension;
  const SheetKind kind = extension == "pdf"   ? SheetKind::kPdf
                         : extension == "png" ? SheetKind::kPng
                                              : SheetKind::kFace;
  const SheetFrame frame({source.heights.geometry, source.heights.window}, shaping.crs,
                         kind == SheetKind::kFace);
  const FieldMap map = MapMaker(source, shaping, frame).make();
  Bytes bytes = draw_field_map(map, kind);
  if (kind == SheetKind::kFace) {
    std::string description;
    for (const std::string& fact : map.facts) description += fact + " ";
    bytes = ground_overlay(bytes, frame.pixels().geometry, frame.pixels().window, map.title,
                           description);
  }
  file.size["scale"] = std::llround(map.layout.scale);
  file.size_text = "a map at 1:" + std::to_string(std::llround(map.layout.scale));
  const PlacedGrid page = frame.page_pixels();
  if (kind == SheetKind::kPng) file.geotransform = geotransform_of({page.geometry, page.window});
  if (target.path.empty()) {
    file.bytes = std::move(bytes);
    return;
  }
  if (kind == SheetKind::kPng) write_position_files(target.path, page.geometry);
  replace_file(target.path, bytes);
}

}  // namespace terrace::inline products
