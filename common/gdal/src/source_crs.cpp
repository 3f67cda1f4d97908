#include "terrace/gdal/source_crs.hpp"

#include <array>
#include <numbers>

#include "crs_identity.hpp"
#include "terrace/files/spelling.hpp"
#include "terrace/gdal/gdal_session.hpp"
#include "terrace/gdal/gdal_text.hpp"
#include "terrace/geodesy/vertical_datum.hpp"

namespace terrace::inline gdal_access {
namespace {

// GDAL also calls a CRS local when it cannot make sense of it, and then has no name for it.
bool is_site_grid(const OGRSpatialReference& crs) {
  const char* name = crs.GetName();
  return crs.IsLocal() != 0 && name != nullptr &&
         !is_one_of(lower_case(name), {"", "unknown", "unnamed", "arbitrary"});
}

std::string vertical_datum_of(const OGRSpatialReference& crs) {
  if (auto datum = find_vertical_datum(epsg_name(crs, "VERT_CS"))) return *std::move(datum);
  const char* written = crs.GetAttrValue("VERT_CS");
  const std::string name = written != nullptr ? written : "";
  if (auto datum = find_vertical_datum(name)) return *std::move(datum);
  // Free-form names, such as "NAVD88 - Geoid12B (Meters)" and Esri's "NAVD_1988".
  std::string squeezed = lower_case(name);
  std::erase_if(squeezed, [](char c) { return c == ' ' || c == '_' || c == '-'; });
  for (const auto& [mark, datum] : {std::pair{"navd88", "NAVD88"},
                                    {"navd1988", "NAVD88"},
                                    {"ngvd29", "NGVD29"},
                                    {"ngvd1929", "NGVD29"},
                                    {"egm96", "EGM96"},
                                    {"egm2008", "EGM2008"}}) {
    if (squeezed.find(mark) != std::string::npos) return datum;
  }
  if (squeezed.starts_with("ellipsoid")) return std::string(kEllipsoid);
  return is_one_of(first_word(name), {"", "unknown", "unnamed"}) ? "" : printable(name);
}

}  // namespace

const std::optional<SourceCrs>& CrsCatalogue::find(const std::string& definition) {
  const auto found = known_.find(definition);
  return found != known_.end() ? found->second : known_[definition] = understand(definition);
}

std::optional<SourceCrs> CrsCatalogue::understand(const std::string& definition) {
  const GdalScope gdal;
  OGRSpatialReference crs = parse_crs(
      lower_case(definition) == "local" ? R"(LOCAL_CS["Site grid",UNIT["metre",1]])" : definition);
  if (crs.IsGeographic() == 0 && crs.IsProjected() == 0 && !is_site_grid(crs)) return std::nullopt;

  SourceCrs result;
  if (crs.GetAxesCount() == 3) {
    OGRAxisOrientation direction = OAO_Up;
    double unit = 1;
    crs.GetAxis(nullptr, 2, &direction, &unit);
    result.vertical_unit = unit;
    result.depths = direction == OAO_Down;
    result.vertical_datum = crs.IsCompound() != 0 ? vertical_datum_of(crs) : kEllipsoid;
    crs.StripVertical();
    crs.DemoteTo2D(nullptr);
  }
  result.geographic = crs.IsGeographic() != 0;
  result.unit =
      result.geographic ? crs.GetAngularUnits() * 180 / std::numbers::pi : crs.GetLinearUnits();

  result.horizontal = identify(crs);
  const auto same = std::ranges::find_if(spellings_, [&](const std::string& other) {
    return other == result.horizontal || equivalent(crs, parse_crs(other));
  });
  if (same != spellings_.end()) {
    result.horizontal = *same;
  } else {
    spellings_.push_back(result.horizontal);
  }
  const OGRSpatialReference named = parse_crs(result.horizontal);
  result.name = printable(named.GetName() != nullptr ? named.GetName() : "unnamed");
  if (result.horizontal.starts_with("EPSG:")) result.name += " (" + result.horizontal + ")";
  return result;
}

OGRSpatialReference parse_crs(const std::string& definition) {
  OGRSpatialReference crs;
  crs.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
  const bool bare_code = definition.find_first_not_of("0123456789") == std::string::npos;
  if (definition.empty() ||
      crs.SetFromUserInput(((bare_code ? "EPSG:" : "") + definition).c_str(),
                           OGRSpatialReference::SET_FROM_USER_INPUT_LIMITATIONS_get()) !=
          OGRERR_NONE) {
    crs.Clear();
  }
  return crs;
}

std::string wkt_of(const OGRSpatialReference& crs, const char* format) {
  const std::string option = std::string("FORMAT=") + format;
  const std::array<const char*, 2> options{option.c_str(), nullptr};
  char* text = nullptr;
  std::string wkt = crs.exportToWkt(&text, options.data()) == OGRERR_NONE ? text : "";
  CPLFree(text);
  return wkt;
}

std::string crs_beside(const SourceFile& file) {
  const GdalScope gdal;
  constexpr std::string_view kGzip = "/vsigzip/";
  std::filesystem::path path = file.path;
  if (file.path.starts_with(kGzip)) {
    path = std::filesystem::path(file.path.substr(kGzip.size())).replace_extension();
  }
  for (const char* extension : {".prj", ".PRJ"}) {
    VSIStatBufL status{};
    if (VSIStatL(path.replace_extension(extension).c_str(), &status) != 0) continue;
    const std::string text(open_text({path, path}).opening());
    OGRSpatialReference crs = parse_crs(text.substr(0, text.find_last_not_of(" \n") + 1));
    // Older ones are a list of keywords.
    if (crs.IsEmpty())
      crs.importFromESRI(CPLStringList(CSLTokenizeString2(text.c_str(), "\n", 0)).List());
    return crs.IsEmpty() ? "" : wkt_of(crs);
  }
  return {};
}

}  // namespace terrace::inline gdal_access
