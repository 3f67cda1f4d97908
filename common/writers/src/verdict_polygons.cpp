#include "terrace/writers/verdict_polygons.hpp"

#include <gdal_alg.h>

#include <cerrno>

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "vector_file.hpp"

namespace terrace::inline writers {
namespace {

// 0 where no polygon is wanted. Throws if their outlines would be too long.
Bytes outlined_cells(const VerdictRaster& raster) {
  const std::size_t width = raster.window.width();
  Bytes cells(raster.cells.size());
  std::int64_t sides = 0;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (raster.cells[i] != Verdict::kUnknown) cells[i] = static_cast<std::uint8_t>(raster.cells[i]);
    sides += (i > 0 && cells[i] != cells[i - 1] ? 1 : 0) +
             (i >= width && cells[i] != cells[i - width] ? 1 : 0);
  }
  if (sides > limits::kMaxContourPoints) {
    throw Error(Fault::kTooLarge, "the polygons have over " +
                                      std::to_string(limits::kMaxContourPoints) +
                                      " points; write a .tif, or ask for a smaller region");
  }
  return cells;
}

}  // namespace

WrittenFeatures write_verdict_polygons(const std::filesystem::path& path,
                                       const OutputFormat& format, const VerdictRaster& raster,
                                       const RasterFacts& facts) {
  const auto destination = Destination::for_path(path);
  const int width = static_cast<int>(raster.window.width());
  const int height = static_cast<int>(raster.window.height());
  Bytes cells = outlined_cells(raster);
  GDALDriverManager& drivers = *GetGDALDriverManager();
  const GdalDataset picture(
      drivers.GetDriverByName("MEM")->Create("", width, height, 1, GDT_Byte, nullptr));
  const GdalDataset shapes(
      drivers.GetDriverByName("Memory")->Create("", 0, 0, 0, GDT_Unknown, nullptr));
  if (!picture || !shapes) destination->fail(ENOMEM);
  std::array transform = geotransform_of(raster.as_field());
  picture->SetGeoTransform(transform.data());
  GDALRasterBand* band = picture->GetRasterBand(1);
  OGRLayer* traced = shapes->CreateLayer("traced");
  OGRFieldDefn value("value", OFTInteger);
  if (band->RasterIO(GF_Write, 0, 0, width, height, cells.data(), width, height, GDT_Byte, 0, 0,
                     nullptr) != CE_None ||
      traced == nullptr || traced->CreateField(&value) != OGRERR_NONE ||
      GDALPolygonize(band, band, traced, 0, nullptr, nullptr, nullptr) != CE_None)
    destination->fail(ENOMEM);

  const bool steep = facts.quantity == Quantity::kSteepness;
  VectorFile file(format.contour_driver, raster.geometry.crs);
  OGRLayer& layer = file.add_layer(steep ? "steep" : "viewshed", wkbPolygon,
                                   {{"verdict", OFTString}, {"value", OFTInteger}}, facts.bound);
  const std::array words =
      steep ? std::array{"certainly", "possibly"} : std::array{"visible", "uncertain"};
  WrittenFeatures written;
  for (const auto& shape : *traced) {
    const int verdict = shape->GetFieldAsInteger(0);
    OGRFeature feature(layer.GetLayerDefn());
    // A DXF file has only its own fields.
    const int own = layer.GetLayerDefn()->GetFieldIndex("value");
    feature.SetField(own >= 0 ? "verdict" : "Layer", words[verdict - 1]);
    if (own >= 0) feature.SetField(own, verdict);
    feature.SetGeometryDirectly(shape->StealGeometry());
    file.add(layer, feature);
    ++written.count;
  }
  file.finish(*destination);
  written.bytes = destination->finish();
  return written;
}

}  // namespace terrace::inline writers
