#include "crs_identity.hpp"

#include <array>
#include <cmath>

#include "terrace/core/place.hpp"
#include "terrace/files/spelling.hpp"
#include "terrace/gdal/source_crs.hpp"
#include "terrace/geodesy/crs_transform.hpp"

namespace terrace::inline gdal_access {
namespace {

bool has_own_shift(const OGRSpatialReference& crs) {
  return wkt_of(crs).starts_with("BOUNDCRS");
}

// GDAL's comparisons look past a datum shift that a CRS carries.
bool shifted_alike(const OGRSpatialReference& a, const OGRSpatialReference& b) {
  if (!has_own_shift(a) && !has_own_shift(b)) return true;
  DegreeBox use{9, 44, 11, 46};
  if (!b.GetAreaOfUse(&use.west, &use.south, &use.east, &use.north, nullptr)) {
    use.west = use.east = b.GetNormProjParm(SRS_PP_CENTRAL_MERIDIAN);
    use.south = use.north = b.GetNormProjParm(SRS_PP_LATITUDE_OF_ORIGIN, 45);
  }
  const MapPoint place{(use.west + longitude_near(use.east, use.west + 179)) / 2,
                       (use.south + use.north) / 2};
  MapPoint back = place;
  CrsTransform(kWgs84, wkt_of(b)).forward({&back, 1});
  CrsTransform(kWgs84, wkt_of(a)).inverse({&back, 1});
  constexpr double kHalfAMetre = 0.5 / 111'000;
  return std::hypot(longitude_near(back.x, place.x) - place.x, back.y - place.y) < kHalfAMetre;
}

// PROJ matches a datum with no name to any that has its ellipsoid.
bool has_named_datum(const OGRSpatialReference& crs) {
  const char* name = crs.GetAttrValue("DATUM");
  std::string word = lower_case(name != nullptr ? name : "");
  if (word.starts_with("d_")) word.erase(0, 2);
  return !is_one_of(first_word(word), {"", "unknown", "unnamed", "not"});
}

}  // namespace

bool equivalent(const OGRSpatialReference& a, const OGRSpatialReference& b) {
  const std::array<const char*, 3> options{"CRITERION=EQUIVALENT_EXCEPT_AXIS_ORDER_GEOGCRS",
                                           "IGNORE_DATA_AXIS_TO_SRS_AXIS_MAPPING=YES", nullptr};
  return a.IsSame(&b, options.data()) != 0 && has_named_datum(a) == has_named_datum(b) &&
         shifted_alike(a, b);
}

std::string epsg_name(const OGRSpatialReference& crs, const char* node) {
  const char* authority = crs.GetAuthorityName(node);
  const char* code = crs.GetAuthorityCode(node);
  return authority != nullptr && code != nullptr && authority == std::string_view("EPSG")
             ? std::string("EPSG:") + code
             : "";
}

std::string identify(const OGRSpatialReference& crs) {
  if (crs.IsLocal() != 0) return wkt_of(crs);
  std::string claimed = epsg_name(crs);
  if (!claimed.empty() && equivalent(crs, parse_crs(claimed))) return claimed;
  if (!has_named_datum(crs)) return wkt_of(crs);

  constexpr int kEquivalent = 70;  // PROJ's confidence for a match in all but name
  int count = 0;
  int* confidence = nullptr;
  OGRSpatialReferenceH* matches = crs.FindMatches(nullptr, &count, &confidence);
  std::string found;
  for (int i = 0; i < count && found.empty(); ++i) {
    const OGRSpatialReference& match = *OGRSpatialReference::FromHandle(matches[i]);
    if (confidence[i] >= kEquivalent || equivalent(crs, match)) found = epsg_name(match);
  }
  OSRFreeSRSArray(matches);
  CPLFree(confidence);
  if (!found.empty() && shifted_alike(crs, parse_crs(found))) return found;

  OGRSpatialReference guessed(crs);
  found = guessed.AutoIdentifyEPSG() == OGRERR_NONE ? epsg_name(guessed) : "";
  return !found.empty() && equivalent(crs, parse_crs(found)) ? found : wkt_of(crs);
}

}  // namespace terrace::inline gdal_access
