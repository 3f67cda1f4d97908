#include "terrace/geodesy/crs_transform.hpp"

#include <array>
#include <cmath>
#include <limits>

#include "proj_session.hpp"
#include "terrace/core/error.hpp"

namespace terrace::inline geodesy {
namespace {

// Null if there is none.
ProjPointer<PJ> make_operation(const std::string& from, const std::string& to, bool may_guess) {
  const ProjPointer<PJ> source(proj_create(proj_context(), from.c_str()));
  const ProjPointer<PJ> target(proj_create(proj_context(), to.c_str()));
  const std::array<const char*, 2> options{"ALLOW_BALLPARK=NO", nullptr};
  ProjPointer<PJ> official;
  if (may_guess) {
    official.reset(proj_create_crs_to_crs(proj_context(), from.c_str(), to.c_str(), nullptr));
  } else if (source && target) {
    official.reset(proj_create_crs_to_crs_from_pj(proj_context(), source.get(), target.get(),
                                                  nullptr, options.data()));
    if (official && !is_usable(official.get())) return nullptr;
  }
  return ProjPointer<PJ>(official ? proj_normalize_for_visualization(proj_context(), official.get())
                                  : nullptr);
}

// Null unless the shift between their datums is known.
PJ* known_operation(const std::string& from, const std::string& to) {
  return cached_operation("known " + from, to, [&] { return make_operation(from, to, false); });
}

PJ* horizontal_operation(const std::string& from, const std::string& to) {
  return cached_operation(from, to, [&] {
    ProjPointer<PJ> easting_first = make_operation(from, to, true);
    if (!easting_first) {
      throw Error(Fault::kBadRequest, "cannot convert from " + in_quotes(from) + " to " +
                                          in_quotes(to) + " (" + last_proj_message() +
                                          "); import the data with a --crs that lies on Earth");
    }
    return easting_first;
  });
}

void transform(PJ* operation, PJ_DIRECTION direction, std::span<MapPoint> points) {
  constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
  for (MapPoint& point : points) {
    if (!std::isfinite(point.x + point.y)) {
      point = {kNan, kNan};
      continue;
    }
    proj_errno_reset(operation);
    const PJ_XY image =
        proj_trans(operation, direction, proj_coord(point.x, point.y, 0, HUGE_VAL)).xy;
    point = std::isfinite(image.x + image.y) ? MapPoint{image.x, image.y} : MapPoint{kNan, kNan};
  }
}

}  // namespace

CrsTransform::CrsTransform(std::string_view from, std::string_view to) : from_(from), to_(to) {
  if (from_ == to_) return;
  if (GridGeometry{from_}.local() || GridGeometry{to_}.local()) {
    throw Error(Fault::kBadRequest,
                "a local site grid is tied to no place on the Earth and to no other grid, and this "
                "needs that; work in its own samples and coordinates, or import it with a --crs");
  }
  const std::string wgs84(kWgs84);
  through_wgs84_ = from_ != wgs84 && to_ != wgs84 && known_operation(from_, to_) == nullptr;
  // Throws now, if there is no way.
  forward({});
}

void CrsTransform::convert(bool backwards, std::span<MapPoint> points) const {
  if (from_ == to_) return;
  const std::string wgs84(kWgs84);
  const PJ_DIRECTION direction = backwards ? PJ_INV : PJ_FWD;
  if (through_wgs84_) {
    transform(horizontal_operation(wgs84, backwards ? to_ : from_), PJ_INV, points);
    transform(horizontal_operation(wgs84, backwards ? from_ : to_), PJ_FWD, points);
  } else if (from_ == wgs84 || to_ == wgs84) {
    transform(horizontal_operation(from_, to_), direction, points);
  } else {
    transform(known_operation(from_, to_), direction, points);
  }
}

void CrsTransform::forward(std::span<MapPoint> points) const {
  convert(false, points);
}

void CrsTransform::inverse(std::span<MapPoint> points) const {
  convert(true, points);
}

std::string crs_name(const std::string& crs) {
  const ProjPointer<PJ> made(proj_create(proj_context(), crs.c_str()));
  const char* name = made ? proj_get_name(made.get()) : nullptr;
  return name != nullptr ? name : "unnamed";
}

bool has_shift_to_wgs84(const std::string& crs) {
  return crs == kWgs84 || known_operation(crs, std::string(kWgs84)) != nullptr;
}

double longitude_near(double longitude, double reference) {
  const double away = longitude - reference;
  return std::abs(away) <= 180 ? longitude : longitude - 360 * std::round(away / 360);
}

}  // namespace terrace::inline geodesy
