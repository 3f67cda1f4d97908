#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <mutex>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "terrace/core/grid_geometry.hpp"
#include "terrace/core/height_field.hpp"

namespace terrace::inline rasters {

// What GDAL has warned of in opening and reading one file. Threads may share one.
class GdalWarnings {
 public:
  void add(const std::vector<std::string>& lines) {
    constexpr std::size_t kMostKept = 5;
    const std::lock_guard lock(mutex_);
    if (lines_.size() < kMostKept) lines_.insert(lines.begin(), lines.end());
  }
  [[nodiscard]] std::set<std::string> all() const {
    const std::lock_guard lock(mutex_);
    return lines_;
  }

 private:
  mutable std::mutex mutex_;
  std::set<std::string> lines_;
};

// One band as its file describes it, before any option or judgement is applied.
struct StoredRaster {
  std::string format;
  Window window;  // from (0, 0)
  int band = 1;
  GridGeometry geometry;      // its `crs` is WKT, perhaps with a vertical part, or empty
  bool lon_lat_axes = false;  // whether its axes are labelled as degrees east and north
  std::string unit;
  std::string vertical_datum;  // where the format implies one
  double scale = 1;
  double offset = 0;
  bool depths = false;              // whether values grow downwards
  bool named_depth = false;         // which does not say whether they do
  bool float32 = false;             // whether a Float32 holds every value of its type
  std::vector<std::string> doubts;  // warnings, each to follow the file's name
  // Fills in stored values, with NaN where the file declares a void. Safe from several threads.
  std::function<void(const Window&, std::span<double>)> read;
  std::shared_ptr<GdalWarnings> gdal_warnings;  // null if they would only mislead
};

// In the CRS's own units.
inline double cell_area(const GridGeometry& grid) {
  return std::abs(grid.column.x * grid.row.y - grid.column.y * grid.row.x);
}

// Calls `visit` with parts that tile `window` in row-major order, none larger than given.
template <class Visit>
void for_each_chunk(const Window& window, std::int64_t width, std::int64_t height, Visit visit) {
  for (std::int64_t y = window.y0; y < window.y1; y += height) {
    for (std::int64_t x = window.x0; x < window.x1; x += width) {
      visit(window.clipped({x, y, x + width, y + height}));
    }
  }
}

}  // namespace terrace::inline rasters
