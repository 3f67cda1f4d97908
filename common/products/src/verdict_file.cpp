#include "verdict_file.hpp"

#include <algorithm>

#include "raster_product.hpp"
#include "terrace/analysis/steep_ground.hpp"
#include "terrace/core/round_numbers.hpp"
#include "terrace/products/resampling.hpp"
#include "terrace/writers/verdict_polygons.hpp"

namespace terrace::inline products {

VerdictLayer steep_layer(const HeightField& heights, Metres error, const DatasetInfo& dataset,
                         double degrees, Json& report) {
  SteepGround found = find_steep_ground(heights, error, degrees);
  const MapPoint cell = cell_size_of({heights.geometry, heights.window});
  const std::string angle = decimal(degrees) + " degrees";
  VerdictLayer layer{std::move(found.steeper),
                     Quantity::kSteepness,
                     "Whether the source is steeper than " + angle + ", measured over " +
                         length_text(2 * std::max(cell.x, cell.y)) +
                         ". A shorter slope can be steeper.",
                     "certainly over " + angle,
                     "not over",
                     "possibly over",
                     heights.window.area()};
  if (!found.settling_error) return layer;
  const Metres least = to_metres(dataset.loss);
  // Between the stored heights and one step from them there is no error to ask for.
  const bool stored = found.settling_error < to_metres(dataset.loss + dataset.precision.ticks());
  const Metres settling = stored ? least : *found.settling_error;
  if (error <= to_metres(decode_error(encode_error(dataset.loss)))) {
    layer.notes.emplace_back(
        "the dataset has no finer heights, so what is possibly steeper stays in doubt");
    return layer;
  }
  report["settling_error"] = settling.value;
  layer.notes.push_back("an error of " + decimal(settling.value) + " m would settle " +
                        (settling == Metres() ? "all" : "about nine tenths") +
                        " of what is only possibly steeper");
  return layer;
}

void report_verdicts(const VerdictLayer& layer, ProductFile& file) {
  const bool steep = layer.quantity == Quantity::kSteepness;
  std::int64_t unknown = layer.samples;
  const auto add = [&](const char* key, const std::string& words, std::int64_t count) {
    file.size[key] = count;
    unknown -= count;
    const double percent = 100.0 * static_cast<double>(count) /
                           static_cast<double>(std::max<std::int64_t>(layer.samples, 1));
    file.summary += (file.summary.empty() ? "" : ", ") +
                    (count > 0 && percent < 0.05 ? "under 0.1" : rounded_text(percent, 1)) + "% " +
                    words;
  };
  add(steep ? "certainly" : "visible", layer.yes, layer.raster.count(Verdict::kYes));
  add(steep ? "possibly" : "uncertain", layer.uncertain, layer.raster.count(Verdict::kUncertain));
  add(steep ? "gentler" : "hidden", layer.no, layer.raster.count(Verdict::kNo));
  add("unknown", "unknown", unknown);
  std::ranges::copy(layer.notes, std::back_inserter(file.notes));
}

void put_verdicts(const VerdictLayer& layer, RasterFacts facts, const ProductTarget& target,
                  ProductFile& file) {
  facts.quantity = layer.quantity;
  facts.unit.clear();
  facts.nodata = static_cast<int>(Verdict::kUnknown);
  facts.bound = layer.question + " 0 is " + layer.no + ", 1 " + layer.yes + ", 2 " +
                layer.uncertain + " and 255 unknown, for heights within " +
                decimal(file.max_error.value) + " m.";
  if (target.format.contour_driver != nullptr) {
    WrittenFeatures written =
        write_verdict_polygons(target.path, target.format, layer.raster, facts);
    file.bytes = std::move(written.bytes);
    file.size["features"] = written.count;
    file.size_text = std::to_string(written.count) + " polygons";
    return;
  }
  HeightField field = layer.raster.as_field();
  if (target.format.extension == "kmz") field = in_degrees(field, Interpolation::kNearest);
  if (target.format.extension == "png") field = with_square_cells(field, Interpolation::kNearest);
  put_raster_file(field, facts, target, file);
}

}  // namespace terrace::inline products
