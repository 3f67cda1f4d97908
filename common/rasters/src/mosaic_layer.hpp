#pragma once

#include <optional>

#include "mosaic_layout.hpp"
#include "resampler.hpp"
#include "terrace/geodesy/vertical_datum.hpp"

namespace terrace::inline rasters {

// A source on the mosaic's grid and vertical datum.
class MosaicLayer {
 public:
  // A source of unknown datum, or any source if `vertical_datum` is unknown, is taken as it is.
  MosaicLayer(const Source& source, Placement placement, GridGeometry grid,
              const std::string& vertical_datum);

  [[nodiscard]] const Source& source() const { return source_; }
  [[nodiscard]] const Placement& placement() const { return placement_; }
  [[nodiscard]] std::uint8_t coarseness() const;
  [[nodiscard]] SourceReport report() const;

  // `window` lies within what `footprint` shows. Safe from several threads.
  void read(const SourceOutline& footprint, const Window& window, std::span<double> metres) const;

 private:
  void copy(const Window& whole, const Window& window, std::span<double> metres) const;
  void shift_datum(const Window& window, std::span<double> metres) const;

  const Source& source_;
  Placement placement_;
  GridGeometry grid_;
  std::optional<Resampler> resampler_;
  std::optional<VerticalShift> shift_;
};

}  // namespace terrace::inline rasters
