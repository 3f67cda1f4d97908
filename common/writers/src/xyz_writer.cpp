#include <cmath>

#include "curve_writers.hpp"
#include "raster_writers.hpp"

namespace terrace::inline writers {

// A void has no line.
void write_xyz(const Destination& destination, const HeightField& field,
               const RasterFacts& /*facts*/) {
  const double per_unit = field.geometry.geographic ? 1e10 : 1e5;
  OutputStream out(destination);
  auto y = static_cast<double>(field.window.y0);
  for_each_row(field, [&](std::span<const double> row) {
    for (std::size_t x = 0; x < row.size(); ++x) {
      if (std::isnan(row[x])) continue;
      const MapPoint place =
          field.geometry.to_map({static_cast<double>(field.window.x0) + static_cast<double>(x), y});
      out.number(std::rint(place.x * per_unit) / per_unit, ' ');
      out.number(std::rint(place.y * per_unit) / per_unit, ' ');
      out.number(to_nearest_tick(row[x]), '\n');
    }
    ++y;
  });
  out.close();
}

}  // namespace terrace::inline writers
