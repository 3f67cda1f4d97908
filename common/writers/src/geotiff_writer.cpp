#include <cpl_conv.h>
#include <cerrno>

#include "raster_writers.hpp"
#include "terrace/core/error.hpp"
#include "terrace/gdal/source_crs.hpp"

namespace terrace::inline writers {
namespace {

void describe_geotiff(GDALDataset& dataset, const HeightField& field, const RasterFacts& facts) {
  const GridGeometry grid = field.geometry.counted_from({field.window.x0, field.window.y0});
  const MapPoint corner = grid.to_map({-0.5, -0.5});
  std::array transform{corner.x, grid.column.x, grid.row.x, corner.y, grid.column.y, grid.row.y};
  dataset.SetGeoTransform(transform.data());
  const OGRSpatialReference crs = parse_crs(grid.crs);
  dataset.SetSpatialRef(&crs);
  dataset.SetMetadataItem("PRECISION_METRES",
                          decimal(to_metres(facts.precision.ticks()).value).c_str());
  if (facts.max_error) {
    dataset.SetMetadataItem("MAX_ERROR_METRES", decimal(facts.max_error->value).c_str());
  }
  if (facts.revision != 0)
    dataset.SetMetadataItem("REVISION", std::to_string(facts.revision).c_str());
  if (!facts.vertical_datum.empty()) {
    dataset.SetMetadataItem(kVerticalDatumItem, facts.vertical_datum.c_str());
  }
  dataset.GetRasterBand(1)->SetNoDataValue(kVoidHeight);
  dataset.GetRasterBand(1)->SetUnitType("m");
}

}  // namespace

void write_geotiff(const Destination& destination, const HeightField& field,
                   const RasterFacts& facts) {
  const GdalScope gdal;
  const CPLConfigOptionSetter no_side_files("GDAL_PAM_ENABLED", "NO", false);
  const auto check = [&](bool done) {
    if (!done || gdal.failed()) destination.fail(errno != 0 ? errno : EIO);
  };
  const int width = static_cast<int>(field.window.width());
  const int height = static_cast<int>(field.window.height());
  const int block_rows = static_cast<int>(strip_rows(field.window));

  CPLStringList options;
  options.SetNameValue("COMPRESS", "DEFLATE");
  options.SetNameValue("BIGTIFF", "IF_SAFER");
  // Whole metres repeat, which DEFLATE finds better without the predictor.
  options.SetNameValue("PREDICTOR", facts.precision.ticks() < kTicksPerMetre ? "3" : "1");
  options.SetNameValue("TILED", block_rows % 16 == 0 ? "YES" : "NO");
  options.SetNameValue("BLOCKYSIZE", std::to_string(block_rows).c_str());
  if (facts.threads > 1) options.SetNameValue("NUM_THREADS", std::to_string(facts.threads).c_str());
  // Float32 resolves a millimetre at the height of Everest, and so keeps centimetres apart.
  const GDALDataType type =
      facts.precision.ticks() >= kTicksPerMetre / 100 ? GDT_Float32 : GDT_Float64;
  GdalDataset dataset(GetGDALDriverManager()->GetDriverByName("GTiff")->Create(
      destination.path().c_str(), width, height, 1, type, options.List()));
  check(dataset != nullptr);
  describe_geotiff(*dataset, field, facts);

  // Only whole rows of blocks are handed over, so that none is compressed twice.
  std::vector<double> pending;
  int written = 0;
  for_each_row(field, [&](std::span<const double> row) {
    pending.insert(pending.end(), row.begin(), row.end());
    const int rows = static_cast<int>(pending.size() / row.size());
    if (rows < block_rows && written + rows < height) return;
    GDALRasterBand& band = *dataset->GetRasterBand(1);
    errno = 0;
    check(band.RasterIO(GF_Write, 0, written, width, rows, pending.data(), width, rows, GDT_Float64,
                        0, 0, nullptr) == CE_None &&
          band.FlushCache() == CE_None);
    written += rows;
    pending.clear();
  });
  // The last blocks are written only now, and closing would overwrite the cause of a failure.
  errno = 0;
  dataset->FlushCache();
  check(true);
  dataset.reset();
  check(true);
}

}  // namespace terrace::inline writers
