#include "terrace/geodesy/crs_transform.hpp"

#include <cmath>
#include <limits>

#include "proj_session.hpp"
#include "terrace/core/error.hpp"

namespace terrace::inline geodesy {
namespace {

PJ* horizontal_operation(const std::string& from, const std::string& to) {
  return cached_operation(from, to, [&] {
    const ProjPointer<PJ> official(
        proj_create_crs_to_crs(proj_context(), from.c_str(), to.c_str(), nullptr));
    ProjPointer<PJ> easting_first(
        official ? proj_normalize_for_visualization(proj_context(), official.get()) : nullptr);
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
  if (from_ != to_) horizontal_operation(from_, to_);
}

void CrsTransform::forward(std::span<MapPoint> points) const {
  if (from_ != to_) transform(horizontal_operation(from_, to_), PJ_FWD, points);
}

void CrsTransform::inverse(std::span<MapPoint> points) const {
  if (from_ != to_) transform(horizontal_operation(from_, to_), PJ_INV, points);
}

double longitude_near(double longitude, double reference) {
  const double away = longitude - reference;
  return std::abs(away) <= 180 ? longitude : longitude - 360 * std::round(away / 360);
}

}  // namespace terrace::inline geodesy
