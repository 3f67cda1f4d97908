#include "gdal_raster.hpp"

#include <charconv>
#include <cmath>

#include "band_choice.hpp"
#include "file_length.hpp"
#include "netcdf_axes.hpp"
#include "terrace/files/spelling.hpp"
#include "terrace/gdal/source_crs.hpp"
#include "terrace/geodesy/vertical_datum.hpp"

namespace terrace::inline rasters {
namespace {

class BandReader {
 public:
  BandReader(GDALRasterBand& band, SourceFile file, RasterShelf& shelf,
             std::shared_ptr<GdalWarnings> warnings)
      : file_(std::move(file)),
        shelf_(shelf),
        warnings_(std::move(warnings)),
        band_(band.GetBand()),
        alpha_(alpha_band_of(*band.GetDataset())),
        window_{0, 0, band.GetXSize(), band.GetYSize()},
        masked_((band.GetMaskFlags() & GMF_PER_DATASET) != 0 || band.GetMaskFlags() == 0) {
    const char* kind = band.GetMetadataItem("PIXELTYPE", "IMAGE_STRUCTURE");
    signed_bytes_ = kind != nullptr && kind == std::string_view("SIGNEDBYTE");
    int declared = 0;
    const double nodata = band.GetNoDataValue(&declared);
    if (declared != 0) {
      // Programs round the largest number in many ways, and store it in types too small for it.
      huge_is_void_ = std::abs(nodata) > kHuge;
      const bool single = band.GetRasterDataType() == GDT_Float32 && !huge_is_void_;
      nodata_ = single ? static_cast<float>(nodata) : nodata;
    }
    band.GetBlockSize(&block_width_, &block_height_);

    // Rows of tiles are read in turn. If blocks are long and such a row outgrows the cache, each
    // tile would decode them all again; so they are decoded once, into the spill file.
    constexpr int kLongBlock = 1024;
    const std::int64_t row_bytes = window_.width() *
                                   std::min<std::int64_t>(window_.height(), 257 + block_height_) *
                                   GDALGetDataTypeSizeBytes(band.GetRasterDataType());
    spills_ = std::max(block_width_, block_height_) > kLongBlock &&
              row_bytes * band.GetDataset()->GetRasterCount() > kBlockCacheBytes * 3 / 4;
  }

  void read(const Window& window, std::span<double> values) {
    if (!spills_) return decode(window, values);
    {
      const std::lock_guard lock(spill_mutex_);
      if (!spilled_) spilled_ = spill();
    }
    spilled_->read(window, values);
  }

 private:
  static constexpr double kHuge = 1e38;

  void decode(const Window& window, std::span<double> values) const {
    std::vector<std::uint8_t> mask(masked_ ? values.size() : 0);
    std::vector<double> opacity(alpha_ != 0 && alpha_ != band_ ? values.size() : 0);
    shelf_.open.use(file_, [&](GDALDataset& dataset) {
      GDALRasterBand* band = dataset.GetRasterBand(band_);
      fetch(band, window, values.data(), GDT_Float64);
      if (masked_) fetch(band->GetMaskBand(), window, mask.data(), GDT_Byte);
      if (!opacity.empty())
        fetch(dataset.GetRasterBand(alpha_), window, opacity.data(), GDT_Float64);
    });
    const double largest = huge_is_void_ ? kHuge : std::numeric_limits<double>::max();
    for (double& value : values) {
      if (signed_bytes_ && value > 127) value -= 256;
      if (value == nodata_ || std::abs(value) > largest) value = kVoidHeight;
    }
    for (std::size_t i = 0; i < mask.size(); ++i) {
      if (mask[i] == 0) values[i] = kVoidHeight;
    }
    for (std::size_t i = 0; i < opacity.size(); ++i) {
      if (!(opacity[i] > 0)) values[i] = kVoidHeight;
    }
  }

  // Some drivers report a failure and still return success, with zeros.
  void fetch(GDALRasterBand* band, const Window& window, void* into, GDALDataType type) const {
    const GdalScope gdal;
    const int width = static_cast<int>(window.width());
    const int height = static_cast<int>(window.height());
    if (band == nullptr ||
        band->RasterIO(GF_Read, static_cast<int>(window.x0), static_cast<int>(window.y0), width,
                       height, into, width, height, type, 0, 0, nullptr) != CE_None ||
        gdal.failed()) {
      file_.refuse_as_damaged(gdal.detail());
    }
    warnings_->add(gdal.warnings());
  }

  [[nodiscard]] SpilledRaster spill() const {
    constexpr std::int64_t kChunk = std::int64_t{1} << 21;
    const SpilledRaster place(shelf_.spill, window_);
    const std::int64_t width = std::clamp<std::int64_t>(
        std::max<std::int64_t>(block_width_, kChunk / block_height_), 1, kChunk);
    std::vector<double> values;
    for_each_chunk(window_, width, kChunk / std::min(width, window_.width()),
                   [&](const Window& part) {
                     values.resize(part.area());
                     decode(part, values);
                     place.write(part, values);
                   });
    return place;
  }

  SourceFile file_;
  RasterShelf& shelf_;
  std::shared_ptr<GdalWarnings> warnings_;
  int band_;
  int alpha_;
  Window window_;
  bool masked_;
  bool signed_bytes_ = false;
  bool huge_is_void_ = false;
  double nodata_ = kVoidHeight;
  int block_width_ = 1;
  int block_height_ = 1;
  bool spills_ = false;
  std::mutex spill_mutex_;
  std::optional<SpilledRaster> spilled_;
};

// A scale of 0.1 that was stored as a Float32 means 0.1, not 0.10000000149.
double as_written(double value) {
  if (std::abs(value) > 1e30 || static_cast<float>(value) != value) return value;
  std::array<char, 32> text{};
  const char* end = std::to_chars(text.begin(), text.end(), static_cast<float>(value)).ptr;
  constexpr std::ptrdiff_t kShort = 7;
  return end - text.data() > kShort ? value : spelled_number({text.data(), end}).value_or(value);
}

bool has_lon_lat_axes(GDALDataset& dataset) {
  bool east = false;
  bool north = false;
  for (CSLConstList item = dataset.GetMetadata(); item != nullptr && *item != nullptr; ++item) {
    const std::string text = lower_case(*item);
    const std::size_t key = text.find("#units=degree");
    if (key == std::string::npos) continue;
    const std::string axis = text.substr(0, key);
    east = east || text.ends_with("east") || text.ends_with("_e") || axis.starts_with("lon");
    north = north || text.ends_with("north") || text.ends_with("_n") || axis.starts_with("lat");
  }
  return east && north;
}

std::string implied_vertical_datum(GDALDataset& dataset) {
  // The specifications of both formats define sea level as this geoid.
  if (is_one_of(dataset.GetDriverName(), {"SRTMHGT", "DTED"})) return "EGM96";
  const char* named = dataset.GetMetadataItem(kVerticalDatumItem);
  return named != nullptr ? find_vertical_datum(named).value_or("") : "";
}

GridGeometry stored_geometry(GDALDataset& dataset, const SourceFile& file) {
  if (!has_position(dataset)) {
    file.refuse(
        "does not say where its cells lie, or they are not evenly spaced; add a world file, or "
        "put it on a grid with gdalwarp");
  }
  std::array<double, 6> t{};
  dataset.GetGeoTransform(t.data());
  return {.origin = {t[0] + (t[1] + t[2]) / 2, t[3] + (t[4] + t[5]) / 2},
          .column = {t[1], t[4]},
          .row = {t[2], t[5]}};
}

}  // namespace

StoredRaster describe_raster(GDALDataset& dataset, const SourceFile& file, std::optional<int> band,
                             RasterShelf& shelf) {
  const GdalScope gdal;
  check_file_length(dataset, file);
  if (dataset.GetRasterCount() == 0) {
    const Subdataset chosen = choose_subdataset(dataset, band, file);
    const GdalDataset inner = open_raster(chosen.path);
    if (!inner || inner->GetRasterCount() == 0) file.refuse_as_damaged(gdal.detail());
    if (inner->GetRasterCount() > 1) {
      file.refuse("has several bands in subdataset " + std::to_string(chosen.number) +
                  "; extract the one with heights, as gdal_translate -b does");
    }
    StoredRaster raster = describe_raster(*inner, {file.name, chosen.path}, std::nullopt, shelf);
    raster.band = chosen.number;
    return raster;
  }

  GDALRasterBand& heights = *dataset.GetRasterBand(choose_band(dataset, band, file));
  const GDALDataType type = heights.GetRasterDataType();
  if (GDALDataTypeIsComplex(type) != 0)
    file.refuse("holds complex numbers; give a file of heights");
  const std::string driver = dataset.GetDriverName();
  const char* format = dataset.GetDriver()->GetMetadataItem(GDAL_DMD_LONGNAME);
  const char* positive = heights.GetMetadataItem("positive");
  const auto warnings = std::make_shared<GdalWarnings>();
  StoredRaster raster{
      .format = format != nullptr ? format : driver,
      .window = {0, 0, heights.GetXSize(), heights.GetYSize()},
      .band = heights.GetBand(),
      .lon_lat_axes = has_lon_lat_axes(dataset),
      .unit = heights.GetUnitType(),
      .vertical_datum = implied_vertical_datum(dataset),
      .scale = as_written(heights.GetScale()),
      .offset = as_written(heights.GetOffset()),
      .depths = positive != nullptr && lower_case(positive) == "down",
      .float32 = type == GDT_Float32 || GDALGetDataTypeSizeBytes(type) <= 2,
      .read = std::bind_front(&BandReader::read,
                              std::make_shared<BandReader>(heights, file, shelf, warnings))};
  if (driver != "netCDF" || !place_by_netcdf_axes(dataset, heights, file, raster)) {
    raster.geometry = stored_geometry(dataset, file);
    raster.gdal_warnings = warnings;
  }
  if (const OGRSpatialReference* crs = dataset.GetSpatialRef()) raster.geometry.crs = wkt_of(*crs);
  warnings->add(gdal.warnings());
  if (gdal.failed_to_read()) file.refuse_as_damaged(gdal.detail());
  return raster;
}

}  // namespace terrace::inline rasters
