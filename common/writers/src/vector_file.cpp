#include "vector_file.hpp"

#include "terrace/core/error.hpp"
#include "terrace/gdal/source_crs.hpp"

namespace terrace::inline writers {

VectorFile::VectorFile(const char* driver, const std::string& crs)
    : driver_(driver),
      crs_(parse_crs(crs)),
      file_(GetGDALDriverManager()->GetDriverByName(driver)->Create(scratch_.path().c_str(), 0, 0,
                                                                    0, GDT_Unknown, nullptr)) {
  check(file_ != nullptr && (driver_ != "GPKG" || file_->StartTransaction() == OGRERR_NONE));
}

OGRLayer& VectorFile::add_layer(const char* name, OGRwkbGeometryType type,
                                std::initializer_list<std::pair<const char*, OGRFieldType>> fields,
                                const std::string& description) {
  CPLStringList options;
  if (driver_ == "GeoJSON")
    options.SetNameValue("RFC7946", "YES").SetNameValue("COORDINATE_PRECISION", "8");
  if (driver_ != "DXF" && !description.empty())
    options.SetNameValue("DESCRIPTION", description.c_str());
  if (driver_ == "GeoJSON" && crs_.IsLocal() != 0)
    throw Error(Fault::kBadRequest,
                "GeoJSON is in degrees, and this grid is tied to no place; choose .gpkg or .dxf");
  OGRLayer* layer = file_->CreateLayer(name, &crs_, type, options.List());
  check(layer != nullptr);
  for (const auto& [field, field_type] : fields) {
    OGRFieldDefn definition(field, field_type);
    check(driver_ == "DXF" || layer->CreateField(&definition) == OGRERR_NONE);
  }
  return *layer;
}

void VectorFile::finish(const Destination& destination) {
  check(driver_ != "GPKG" || file_->CommitTransaction() == OGRERR_NONE);
  file_.reset();
  OutputStream out(destination);
  out.text(as_text(scratch_.bytes()));
  out.close();
}

}  // namespace terrace::inline writers
