#pragma once

#include <cstdint>
#include <vector>

#include "terrace/core/height_field.hpp"

namespace terrace {

// What the source says of a sample, as far as the held heights can tell. The numbers are those of
// the files that Terrace writes.
enum class Verdict : std::uint8_t {
  kNo = 0,
  kYes = 1,
  kUncertain = 2,  // at this error; a smaller one may settle it
  kUnknown = 255,  // it depends on a void, or on ground that is not held
};

struct VerdictRaster {
  GridGeometry geometry;
  Window window;
  std::vector<Verdict> cells;  // row by row

  // Throws if the window has too many samples to hold.
  static VerdictRaster unknown(const GridGeometry& geometry, const Window& window);

  [[nodiscard]] Verdict at(SamplePos sample) const {
    return window.contains(sample) ? cells[window.offset_of(sample)] : Verdict::kUnknown;
  }
  [[nodiscard]] std::int64_t count(Verdict verdict) const;
  // With NaN for kUnknown. This raster must outlive it.
  [[nodiscard]] HeightField as_field() const;
};

}  // namespace terrace
