#include <cmath>

#include "raster_writers.hpp"
#include "terrace/core/error.hpp"

namespace terrace::inline writers {

void write_ascii_grid(const Destination& destination, const HeightField& field,
                      const RasterFacts& /*facts*/) {
  constexpr double kNodata = -99999;  // the usual -9999 is a real depth
  const GridGeometry grid = field.geometry.counted_from({field.window.x0, field.window.y1 - 1});
  if (grid.column.y != 0 || grid.row.x != 0 || grid.column.x < 0 || grid.row.y > 0) {
    throw Error(Fault::kBadRequest, "an .asc file cannot hold this rotated grid; choose .tif");
  }
  OutputStream out(destination);
  const auto header = [&](std::string_view key, double value) {
    out.text(key);
    out.number(value, '\n');
  };
  header("ncols ", static_cast<double>(field.window.width()));
  header("nrows ", static_cast<double>(field.window.height()));
  header("xllcorner ", grid.to_map({-0.5, 0.5}).x);
  header("yllcorner ", grid.to_map({-0.5, 0.5}).y);
  // Esri's programs know only square cells, so a difference too small to move a sample is dropped.
  const double drift = (grid.column.x + grid.row.y) * static_cast<double>(field.window.height());
  if (std::abs(drift) < 1e-6 * grid.column.x) {
    header("cellsize ", grid.column.x);
  } else {
    header("dx ", grid.column.x);
    header("dy ", -grid.row.y);
  }
  header("NODATA_value ", kNodata);
  // Stored heights and bounds are whole ticks, so rounding to one keeps any bound.
  for_each_row(field, [&](std::span<const double> row) {
    for (std::size_t x = 0; x < row.size(); ++x) {
      out.number(
          std::isnan(row[x]) ? kNodata : to_metres(std::round(row[x] * kTicksPerMetre)).value,
          x + 1 < row.size() ? ' ' : '\n');
    }
  });
  out.close();
}

}  // namespace terrace::inline writers
