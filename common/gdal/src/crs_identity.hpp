#pragma once

#include <ogr_spatialref.h>

#include <string>

namespace terrace::inline gdal_access {

// Whether two CRSs differ in nothing but names and the order of their axes.
bool equivalent(const OGRSpatialReference& a, const OGRSpatialReference& b);

// The "EPSG:n" that a CRS, or one of its parts, claims to be; empty if there is none.
std::string epsg_name(const OGRSpatialReference& crs, const char* node = nullptr);

// "EPSG:n" where that names it exactly, else WKT. A file's own code may be missing, or contradict
// its parameters.
std::string identify(const OGRSpatialReference& crs);

}  // namespace terrace::inline gdal_access
