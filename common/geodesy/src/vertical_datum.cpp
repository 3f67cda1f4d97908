#include "terrace/geodesy/vertical_datum.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>

#include "proj_session.hpp"
#include "terrace/core/error.hpp"
#include "terrace/geodesy/crs_transform.hpp"

namespace terrace::inline geodesy {
namespace {

ProjPointer<PJ> epsg_crs(const std::string& code) {
  return ProjPointer<PJ>(
      proj_create_from_database(proj_context(), "EPSG", code.c_str(), PJ_CATEGORY_CRS, 0, nullptr));
}

ProjPointer<PJ> vertical_crs_named(const std::string& name) {
  const PJ_TYPE type = PJ_TYPE_VERTICAL_CRS;
  const ProjPointer<PJ_OBJ_LIST> found(
      proj_create_from_name(proj_context(), "EPSG", name.c_str(), &type, 1, 0, 1, nullptr));
  if (!found || proj_list_get_count(found.get()) == 0) return nullptr;
  return ProjPointer<PJ>(proj_list_get(proj_context(), found.get(), 0));
}

// Latitude, longitude and metres up from `datum`; null if PROJ does not know it.
ProjPointer<PJ> crs_with_heights(const std::string& datum) {
  if (datum == kEllipsoid) return epsg_crs("4979");
  const ProjPointer<PJ> vertical = vertical_crs_named(datum + " height");
  if (!vertical) return nullptr;
  const std::string both = std::string(kWgs84) + "+" + proj_get_id_code(vertical.get(), 0);
  return ProjPointer<PJ>(proj_create(proj_context(), both.c_str()));
}

// A grid that the best conversion near a place needs and this machine lacks; empty if there is
// none.
std::string missing_grid(const PJ* from, const PJ* to, std::optional<LonLat> near) {
  PJ_CONTEXT* context = proj_context();
  const ProjPointer<PJ_OPERATION_FACTORY_CONTEXT> factory(
      proj_create_operation_factory_context(context, nullptr));
  proj_operation_factory_context_set_grid_availability_use(context, factory.get(),
                                                           PROJ_GRID_AVAILABILITY_IGNORED);
  proj_operation_factory_context_set_spatial_criterion(context, factory.get(),
                                                       PROJ_SPATIAL_CRITERION_PARTIAL_INTERSECTION);
  if (near) {
    constexpr double kReach = 1e-6;
    proj_operation_factory_context_set_area_of_interest(context, factory.get(), near->lon - kReach,
                                                        near->lat - kReach, near->lon + kReach,
                                                        near->lat + kReach);
  }
  const ProjPointer<PJ_OBJ_LIST> all(proj_create_operations(context, from, to, factory.get()));
  if (!all || proj_list_get_count(all.get()) == 0) return {};
  ProjPointer<PJ> best(proj_list_get(context, all.get(), 0));
  for (int i = 1; near && i < proj_list_get_count(all.get()); ++i) {
    ProjPointer<PJ> other(proj_list_get(context, all.get(), i));
    const double accuracy = proj_coordoperation_get_accuracy(context, other.get());
    if (accuracy >= 0 && accuracy < proj_coordoperation_get_accuracy(context, best.get()))
      best = std::move(other);
  }
  for (int i = 0; i < proj_coordoperation_get_grid_used_count(context, best.get()); ++i) {
    const char* name = nullptr;
    int available = 0;
    proj_coordoperation_get_grid_used(context, best.get(), i, &name, nullptr, nullptr, nullptr,
                                      nullptr, nullptr, &available);
    if (available == 0 && name != nullptr) return name;
  }
  return {};
}

[[noreturn]] void throw_unconvertible(const std::string& from, const std::string& to,
                                      std::optional<LonLat> near) {
  const ProjPointer<PJ> source = crs_with_heights(from);
  const ProjPointer<PJ> target = crs_with_heights(to);
  const std::string grid =
      source && target ? printable(missing_grid(source.get(), target.get(), near)) : "";
  const std::string place = near ? " at " + decimal(near->lon) + "," + decimal(near->lat) : "";
  const std::string cause =
      grid.empty() ? "PROJ knows no geoid grid between them" + place + "; convert the file"
                   : "the geoid grid " + grid +
                         " is missing; install it for every user, the server's too, with 'sudo "
                         "projsync --system-directory --file " +
                         grid + "'";
  throw Error(Fault::kBadRequest,
              "cannot convert heights from " + in_quotes(from) + " to " + in_quotes(to) + ": " +
                  cause + ", or import with one --vertical-datum to take all heights as they are");
}

PJ* vertical_operation(const std::string& from, const std::string& to, std::optional<LonLat> near) {
  return cached_operation(from, to, [&] {
    const ProjPointer<PJ> source = crs_with_heights(from);
    const ProjPointer<PJ> target = crs_with_heights(to);
    // PROJ's fallback for a missing grid is to leave heights unchanged.
    const std::array<const char*, 2> options{"ALLOW_BALLPARK=NO", nullptr};
    ProjPointer<PJ> operation;
    if (source && target) {
      operation.reset(proj_create_crs_to_crs_from_pj(proj_context(), source.get(), target.get(),
                                                     nullptr, options.data()));
    }
    if (operation && is_usable(operation.get())) return operation;
    throw_unconvertible(from, to, near);
  });
}

}  // namespace

std::optional<std::string> find_vertical_datum(std::string_view name) {
  std::string lower(name);
  std::ranges::transform(lower, lower.begin(), [](unsigned char c) { return std::tolower(c); });
  if (lower == kEllipsoid || lower == "ellipsoidal" || lower == "wgs84" || lower == "wgs 84" ||
      lower == "epsg:4979") {
    return std::string(kEllipsoid);
  }
  if (lower == "egm96") return "EGM96";  // the commonest, without opening PROJ's database
  if (lower.empty()) return std::nullopt;

  constexpr std::string_view kEpsg = "epsg:";
  ProjPointer<PJ> crs = lower.starts_with(kEpsg) ? epsg_crs(lower.substr(kEpsg.size())) : nullptr;
  for (const char* ending : {" height", "", " depth", " height (m)"}) {
    if (!crs) crs = vertical_crs_named(lower + ending);
  }
  if (!crs || proj_get_type(crs.get()) != PJ_TYPE_VERTICAL_CRS) return std::nullopt;
  const std::string full = proj_get_name(crs.get());
  return full.substr(0, std::min(full.find(" height"), full.find(" depth")));
}

std::string canonical_vertical_datum(std::string_view name) {
  if (auto found = find_vertical_datum(name)) return *std::move(found);
  throw Error(Fault::kBadRequest, "no vertical datum is called " + in_quotes(name) +
                                      "; give ellipsoid, a name such as EGM96, EGM2008 or NAVD88, "
                                      "or a vertical CRS as EPSG:n");
}

VerticalShift::VerticalShift(std::string_view from, std::string_view to, std::optional<LonLat> near)
    : from_(from), to_(to) {
  if (from_ != to_) vertical_operation(from_, to_, near);
}

void VerticalShift::apply(std::span<const LonLat> points, std::span<double> metres) const {
  if (from_ == to_) return;
  PJ* operation = vertical_operation(from_, to_, std::nullopt);
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (std::isnan(metres[i])) continue;
    const LonLat point{longitude_near(points[i].lon, 0), points[i].lat};
    proj_errno_reset(operation);
    metres[i] =
        proj_trans(operation, PJ_FWD, proj_coord(point.lat, point.lon, metres[i], HUGE_VAL)).xyz.z;
    if (!std::isfinite(metres[i])) throw_unconvertible(from_, to_, point);
  }
}

}  // namespace terrace::inline geodesy
