#include "mosaic_layer.hpp"

#include <algorithm>
#include <cmath>

#include "terrace/geodesy/projector.hpp"

namespace terrace::inline rasters {

MosaicLayer::MosaicLayer(const Source& source, Placement placement, GridGeometry grid,
                         const std::string& vertical_datum)
    : source_(source), placement_(std::move(placement)), grid_(std::move(grid)) {
  if (!placement_.on_grid) resampler_.emplace(source, placement_.abutters, grid_);
  const std::string& own = source.facts().vertical_datum;
  if (!own.empty() && !vertical_datum.empty() && own != vertical_datum) {
    shift_.emplace(own, vertical_datum,
                   Projector(source.geometry()).to_lon_lat(centre_of(source.window())));
  }
}

std::uint8_t MosaicLayer::coarseness() const {
  return static_cast<std::uint8_t>(std::clamp(std::round(16 * placement_.doublings), 0.0, 255.0));
}

SourceReport MosaicLayer::report() const {
  SourceReport facts = source_.facts();
  if (resampler_) facts.resampling_error = resampler_->worst_error();
  return facts;
}

void MosaicLayer::read(const SourceOutline& footprint, const Window& window,
                       std::span<double> metres) const {
  if (resampler_) {
    resampler_->read(window, metres);
  } else {
    copy(footprint.whole, window, metres);
  }
  if (shift_) shift_datum(window, metres);
}

void MosaicLayer::copy(const Window& whole, const Window& window, std::span<double> metres) const {
  Window part = window.shifted(-whole.x0, -whole.y0);
  if (placement_.columns_reversed) part = part.shifted(whole.width() - part.x1 - part.x0, 0);
  if (placement_.rows_reversed) part = part.shifted(0, whole.height() - part.y1 - part.y0);
  source_.read(part, metres);
  // Reversing it all turns both the rows and the columns.
  if (placement_.rows_reversed) std::ranges::reverse(metres);
  if (placement_.rows_reversed == placement_.columns_reversed) return;
  for (std::int64_t y = 0; y < part.height(); ++y) {
    std::ranges::reverse(metres.subspan(y * part.width(), part.width()));
  }
}

void MosaicLayer::shift_datum(const Window& window, std::span<double> metres) const {
  const GridGeometry degrees{.crs = std::string(kWgs84), .geographic = true, .row = {0, 1}};
  std::vector<LonLat> places;
  const GridMapping to_degrees(grid_, degrees, {});
  for (std::int64_t y = window.y0; y < window.y1; ++y) {
    places.clear();
    for (std::int64_t x = window.x0; x < window.x1; ++x) {
      const GridPoint place =
          to_degrees.map(GridPoint{static_cast<double>(x), static_cast<double>(y)});
      places.push_back({place.x, std::clamp(place.y, -90.0, 90.0)});
    }
    shift_->apply(places, metres.subspan(window.offset_of({window.x0, y}), window.width()));
  }
}

}  // namespace terrace::inline rasters
