#pragma once

#ifndef TERRACE_BUILDING
#pragma message("terrace/core/wgs84.hpp is deprecated: it is internal to Terrace")
#endif

namespace terrace::wgs84 {

inline constexpr double kEquatorRadius = 6'378'137;  // metres
// The latitude at which Web Mercator is square.
inline constexpr double kMercatorLimit = 85.0511287798066;
inline constexpr double kFlattening = 1 / 298.257223563;
inline constexpr double kPoleRadius = kEquatorRadius * (1 - kFlattening);
inline constexpr double kEccentricitySquared = kFlattening * (2 - kFlattening);

}  // namespace terrace::wgs84
