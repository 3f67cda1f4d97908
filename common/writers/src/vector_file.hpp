#pragma once

#include <ogrsf_frmts.h>

#include "destination.hpp"

namespace terrace::inline writers {

// A file of features, through one of GDAL's drivers. SQLite keeps files of its own beside a
// database, so it is made in memory and then copied.
class VectorFile {
 public:
  VectorFile(const char* driver, const std::string& crs);

  // A GeoJSON layer is written in degrees on WGS 84. A DXF file has no fields of its own.
  OGRLayer& add_layer(const char* name, OGRwkbGeometryType type,
                      std::initializer_list<std::pair<const char*, OGRFieldType>> fields,
                      const std::string& description = "");
  void add(OGRLayer& layer, OGRFeature& feature) const {
    check(layer.CreateFeature(&feature) == OGRERR_NONE);
  }
  void finish(const Destination& destination);

 private:
  void check(bool done) const {
    if (!done) scratch_.fail(EIO);
  }

  Destination scratch_;
  std::string driver_;
  OGRSpatialReference crs_;
  GdalDataset file_;
};

}  // namespace terrace::inline writers
