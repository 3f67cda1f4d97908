#include <cpl_conv.h>
#include <algorithm>
#include <cerrno>
#include <cmath>

#include "raster_writers.hpp"
#include "terrace/cartography/value_colours.hpp"
#include "terrace/core/error.hpp"
#include "terrace/gdal/source_crs.hpp"

namespace terrace::inline writers {

GDALDataType sample_type_for(const RasterFacts& facts) {
  if (facts.quantity == Quantity::kHillshade || is_verdict(facts.quantity)) return GDT_Byte;
  // Float32 resolves a millimetre at the height of Everest, and so keeps centimetres apart.
  return facts.precision.ticks() >= kTicksPerMetre / 100 ? GDT_Float32 : GDT_Float64;
}

std::size_t sample_bytes_of(const RasterFacts& facts) {
  return GDALGetDataTypeSizeBytes(sample_type_for(facts));
}

void describe_raster(GDALDataset& dataset, const HeightField& field, const RasterFacts& facts) {
  std::array transform = geotransform_of(field);
  dataset.SetGeoTransform(transform.data());
  const OGRSpatialReference crs = parse_crs(field.geometry.crs);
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
  if (!facts.bound.empty()) dataset.SetMetadataItem("MAX_ERROR_MEANING", facts.bound.c_str());
  dataset.GetRasterBand(1)->SetNoDataValue(facts.quantity == Quantity::kHillshade ? 0
                                                                                  : facts.nodata);
  dataset.GetRasterBand(1)->SetUnitType(facts.unit.c_str());
  if (is_verdict(facts.quantity)) {
    GDALColorTable table;
    for (int verdict = 0; verdict < 3; ++verdict) {
      const auto [tint, opacity] = verdict_tint(facts.quantity == Quantity::kSteepness, verdict);
      const Rgb colour = opacity > 0 ? tint : Rgb{255, 255, 255};
      const GDALColorEntry entry{colour[0], colour[1], colour[2], 255};
      table.SetColorEntry(verdict, &entry);
    }
    dataset.GetRasterBand(1)->SetColorTable(&table);
  }
  if (dataset.GetRasterCount() > 1) dataset.GetRasterBand(2)->SetDescription("filled");
}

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
  // Verdicts come in long runs, which the quickest level finds.
  if (is_verdict(facts.quantity)) options.SetNameValue("ZLEVEL", "1");
  options.SetNameValue("BIGTIFF", "IF_SAFER");
  // Whole metres repeat, which DEFLATE finds better without the predictor.
  options.SetNameValue(
      "PREDICTOR",
      facts.precision.ticks() < kTicksPerMetre && sample_type_for(facts) != GDT_Byte ? "3" : "1");
  options.SetNameValue("TILED", block_rows % 16 == 0 ? "YES" : "NO");
  options.SetNameValue("BLOCKYSIZE", std::to_string(block_rows).c_str());
  if (facts.threads > 1) options.SetNameValue("NUM_THREADS", std::to_string(facts.threads).c_str());
  if (facts.filled) options.SetNameValue("INTERLEAVE", "BAND");
  GdalDataset dataset(GetGDALDriverManager()->GetDriverByName("GTiff")->Create(
      destination.path().c_str(), width, height, facts.filled ? 2 : 1, sample_type_for(facts),
      options.List()));
  check(dataset != nullptr);
  describe_raster(*dataset, field, facts);

  // Only whole rows of blocks are handed over, so that none is compressed twice.
  std::vector<double> pending;
  int written = 0;
  int band_number = 1;
  const auto add_row = [&](std::span<const double> row) {
    pending.insert(pending.end(), row.begin(), row.end());
    const int rows = static_cast<int>(pending.size() / row.size());
    if (rows < block_rows && written + rows < height) return;
    std::ranges::replace_if(pending, [](double value) { return std::isnan(value); }, facts.nodata);
    GDALRasterBand& band = *dataset->GetRasterBand(band_number);
    errno = 0;
    check(band.RasterIO(GF_Write, 0, written, width, rows, pending.data(), width, rows, GDT_Float64,
                        0, 0, nullptr) == CE_None &&
          band.FlushCache() == CE_None);
    written += rows;
    pending.clear();
  };
  for_each_row(field, add_row);
  if (facts.filled) {
    written = 0;
    band_number = 2;
    for_each_row(*facts.filled, add_row);
  }
  // The last blocks are written only now, and closing would overwrite the cause of a failure.
  errno = 0;
  dataset->FlushCache();
  check(true);
  dataset.reset();
  check(true);
}

}  // namespace terrace::inline writers
