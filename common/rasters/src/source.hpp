#pragma once

#include <atomic>
#include <optional>
#include <span>

#include "stored_raster.hpp"
#include "terrace/files/source_file.hpp"
#include "terrace/gdal/source_crs.hpp"
#include "terrace/rasters/import_report.hpp"
#include "terrace/rasters/source_options.hpp"

namespace terrace::inline rasters {

// A raster with its doubts settled: heights in metres, on a grid in a known CRS.
class Source {
 public:
  // Adds what it decides or doubts to `notes`.
  Source(SourceFile file, StoredRaster raster, const SourceOptions& options,
         CrsCatalogue& catalogue, ImportReport& notes);

  [[nodiscard]] const SourceFile& file() const { return file_; }
  [[nodiscard]] const GridGeometry& geometry() const { return raster_.geometry; }
  [[nodiscard]] const Window& window() const { return raster_.window; }
  [[nodiscard]] const SourceReport& facts() const { return facts_; }

  // A part of window(); NaN marks a void. Safe from several threads.
  void read(const Window& part, std::span<double> metres) const;

  // Passes on GDAL's warnings, and warns of the undeclared fill values that reading has met. To
  // count each of those once, it reads again.
  void warn_of_reading(ImportReport& notes) const;

 private:
  SourceCrs settle_crs(const SourceOptions& options, CrsCatalogue& catalogue, ImportReport& notes);
  void check_position(const SourceCrs& crs, bool crs_was_given);
  void snap_to_the_globe(ImportReport& notes);
  double settle_unit(const SourceOptions& options, const SourceCrs& crs, ImportReport& notes) const;
  [[nodiscard]] double in_metres(double stored) const { return stored * scale_ + offset_; }
  [[nodiscard]] std::string about(const std::string& remark) const;

  SourceFile file_;
  StoredRaster raster_;
  SourceReport facts_;
  double scale_ = 1;
  double offset_ = 0;
  double nodata_ = kVoidHeight;  // the user's
  mutable std::atomic<bool> met_fill_ = false;
};

}  // namespace terrace::inline rasters
