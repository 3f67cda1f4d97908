#pragma once

#include "terrace/base/spill_file.hpp"
#include "terrace/core/window.hpp"

namespace terrace::inline rasters {

// A raster of doubles in a spill file, row by row. Its windows count from (0, 0).
class SpilledRaster {
 public:
  SpilledRaster(SpillFile& file, const Window& whole)
      : file_(&file), offset_(file.reserve(whole.area() * kValueBytes)), width_(whole.width()) {}

  // A run starts from the sample that is `index` samples in.
  void write_run(std::int64_t index, std::span<const double> values) const {
    file_->write(offset_ + index * kValueBytes, std::as_bytes(values));
  }

  void write(const Window& window, std::span<const double> values) const {
    for (std::int64_t y = window.y0; y < window.y1; ++y) {
      write_run(y * width_ + window.x0,
                values.subspan(window.offset_of({window.x0, y}), window.width()));
    }
  }

  void read_run(std::int64_t index, std::span<double> values) const {
    file_->read(offset_ + index * kValueBytes, std::as_writable_bytes(values));
  }

  void read(const Window& window, std::span<double> values) const {
    for (std::int64_t y = window.y0; y < window.y1; ++y) {
      read_run(y * width_ + window.x0,
               values.subspan(window.offset_of({window.x0, y}), window.width()));
    }
  }

 private:
  static constexpr std::int64_t kValueBytes = sizeof(double);

  const SpillFile* file_;
  std::int64_t offset_;
  std::int64_t width_;
};

}  // namespace terrace::inline rasters
