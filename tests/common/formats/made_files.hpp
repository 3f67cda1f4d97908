#pragma once

#include <gdal_priv.h>
#include <gmock/gmock.h>

#include <array>
#include <cmath>
#include <functional>

#include "terrace/rasters/mosaic.hpp"
#include "terrace/testing/failure.hpp"
#include "terrace/testing/files.hpp"

namespace terrace {

using ::testing::Contains;
using ::testing::HasSubstr;
using Path = std::filesystem::path;
using Paths = std::vector<Path>;

inline constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

struct MadeRaster {
  int width = 2;
  int height = 2;
  std::vector<double> values{1, 2, 3, 4};
  GDALDataType type = GDT_Float32;
  std::string crs = "EPSG:32633";
  std::array<double, 6> transform{500'000, 10, 0, 4'000'000, 0, -10};
  std::optional<double> nodata;
  int bands = 1;  // each holds the values times its number
  std::string driver = "GTiff";
  std::vector<const char*> options;
  std::function<void(GDALDataset&, GDALRasterBand&)> finish;

  // Sets the values from a function of each cell's centre in the CRS.
  MadeRaster& shaped(const std::function<double(MapPoint)>& surface);
};

// A mosaic, read in full the way that import reads it.
struct Imported {
  explicit Imported(const Paths& files, const SourceOptions& options = {},
                    const std::optional<DatasetInfo>& target = {});

  [[nodiscard]] double at(std::int64_t x, std::int64_t y) const {
    return heights.at(extent.offset_of({x, y}));
  }
  [[nodiscard]] double at(MapPoint place) const;
  [[nodiscard]] DatasetInfo as_dataset() const;

  Mosaic mosaic;
  Window extent;
  std::vector<double> heights;
  std::vector<std::uint8_t> coarseness;
  ImportReport report;
};

class WithFiles : public ::testing::Test {
 protected:
  Path make(const std::string& name, const MadeRaster& raster);
  Path write(const std::string& name, std::string_view bytes);
  // Packs files, each under its given name, into a .zip; or one into a .gz.
  Path pack(const std::string& name, const std::vector<std::pair<std::string, Path>>& members);
  [[nodiscard]] std::vector<std::string> names_in_folder() const;

  testing::TempFolder folder;
};

std::string bytes_of(const Path& path);

inline auto heights_are(const std::vector<double>& metres) {
  return ::testing::Pointwise(::testing::NanSensitiveDoubleNear(1e-9), metres);
}

inline ::testing::AssertionResult refused(const Paths& files, std::string_view words,
                                          const SourceOptions& options = {}) {
  return testing::fails_with(Fault::kBadRequest, words, [&] { return Imported(files, options); });
}

}  // namespace terrace
