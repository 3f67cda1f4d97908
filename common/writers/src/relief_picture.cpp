#include <cmath>

#include "png_writer.hpp"
#include "raster_writers.hpp"
#include "terrace/cartography/relief_shading.hpp"
#include "terrace/cartography/value_colours.hpp"
#include "terrace/geodesy/ground_axes.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline writers {
namespace {

// The rise from one sample to the next, from whichever neighbours have a height.
double rise_at(double before, double here, double after) {
  if (std::isnan(before)) return std::isnan(after) ? 0 : after - here;
  return std::isnan(after) ? here - before : (after - before) / 2;
}

// Calls `visit` with each row's heights and true slopes, from the top.
template <class Visit>
void for_each_sloped_row(const HeightField& field, Visit visit) {
  const GridGeometry& grid = field.geometry;
  const std::size_t width = field.window.width();
  std::vector<double> above(width, kVoidHeight);
  std::vector<double> row;
  std::vector<GroundSlope> slopes(width);
  std::int64_t y = field.window.y0;
  const auto advance = [&](std::span<const double> below) {
    if (!row.empty()) {
      MapPoint metres = ground_metres_per_unit(
          grid, grid.to_map({centre_of(field.window).x, static_cast<double>(y++)}));
      metres.x = std::max(metres.x, metres.y / 100);  // cells have no width at a pole
      const MapPoint across{grid.column.x * metres.x, grid.column.y * metres.y};
      const MapPoint down{grid.row.x * metres.x, grid.row.y * metres.y};
      const double area = across.x * down.y - across.y * down.x;
      for (std::size_t x = 0; x < width; ++x) {
        const double along_row = rise_at(x > 0 ? row[x - 1] : kVoidHeight, row[x],
                                         x + 1 < width ? row[x + 1] : kVoidHeight);
        const double along_column = rise_at(above[x], row[x], below[x]);
        slopes[x] = {(along_row * down.y - along_column * across.y) / area,
                     (along_column * across.x - along_row * down.x) / area};
      }
      visit(row, slopes);
      above.swap(row);
    }
    row.assign(below.begin(), below.end());
  };
  for_each_row(field, advance);
  advance(std::vector(width, kVoidHeight));
}

Bytes colours_of(std::span<const double> values, Quantity quantity) {
  Bytes pixels(4 * values.size());
  for (std::size_t x = 0; x < values.size(); ++x) {
    if (is_verdict(quantity)) {
      const auto [colour, opacity] = verdict_tint(quantity == Quantity::kSteepness, values[x]);
      std::ranges::copy(colour, &pixels[4 * x]);
      pixels[4 * x + 3] = static_cast<std::uint8_t>(255 * opacity);
    }
    if (std::isnan(values[x]) || is_verdict(quantity)) continue;
    const auto grey = static_cast<std::uint8_t>(std::clamp(values[x], 0.0, 255.0));
    std::ranges::copy(quantity == Quantity::kSlope    ? slope_colour(values[x])
                      : quantity == Quantity::kAspect ? aspect_colour(values[x])
                                                      : Rgb{grey, grey, grey},
                      &pixels[4 * x]);
    pixels[4 * x + 3] = 255;
  }
  return pixels;
}

}  // namespace

void write_relief_picture(const Destination& destination, const HeightField& field,
                          const RasterFacts& facts) {
  PngWriter png(destination);
  png.start(field.window.width(), field.window.height(), PngWriter::Content::kRgbaPicture);
  if (facts.quantity != Quantity::kHeight) {
    for_each_row(
        field, [&](std::span<const double> row) { png.add_row(colours_of(row, facts.quantity)); });
    png.finish();
    return;
  }
  ReliefShading shading;
  for_each_sloped_row(field, [&](const auto& row, const auto& slopes) {
    for (std::size_t x = 0; x < row.size(); ++x) {
      if (!std::isnan(row[x])) shading.survey(row[x], slopes[x]);
    }
  });
  Bytes pixels;
  for_each_sloped_row(field, [&](const auto& row, const auto& slopes) {
    pixels.assign(4 * row.size(), 0);
    for (std::size_t x = 0; x < row.size(); ++x) {
      if (std::isnan(row[x])) continue;
      std::ranges::copy(shading.colour(row[x], slopes[x]), &pixels[4 * x]);
      pixels[4 * x + 3] = 255;
    }
    png.add_row(pixels);
  });
  png.finish();
}

}  // namespace terrace::inline writers
