#pragma once

#include <ogr_spatialref.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "terrace/files/source_file.hpp"

namespace terrace::inline gdal_access {

// The GeoTIFF metadata item that names the vertical datum, leaving the CRS as the dataset's own.
inline constexpr const char* kVerticalDatumItem = "VERTICAL_DATUM";

// A CRS taken apart.
struct SourceCrs {
  std::string horizontal;  // as GridGeometry::crs
  std::string name;        // for people
  bool geographic = false;
  double unit = 1;  // in degrees if it is geographic, else in metres
  std::string vertical_datum;
  std::optional<double> vertical_unit;  // in metres
  bool depths = false;
};

// Understands each distinct definition once, and spells equivalent CRSs alike.
class CrsCatalogue {
 public:
  // CRSs equivalent to this one take its spelling.
  void prefer(const std::string& horizontal) { spellings_.push_back(horizontal); }

  // Empty unless `definition` is a CRS with longitudes and latitudes, a projection of one, or a
  // site's own grid. "local" is such a grid in metres.
  const std::optional<SourceCrs>& find(const std::string& definition);

 private:
  std::optional<SourceCrs> understand(const std::string& definition);

  std::map<std::string, std::optional<SourceCrs>> known_;
  std::vector<std::string> spellings_;
};

// From "EPSG:n", WKT or a PROJ string, easting first; empty if it is none of them.
OGRSpatialReference parse_crs(const std::string& definition);

std::string wkt_of(const OGRSpatialReference& crs, const char* format = "WKT2_2019");

// The CRS in the .prj beside a file, as WKT; empty if there is none.
std::string crs_beside(const SourceFile& file);

}  // namespace terrace::inline gdal_access
