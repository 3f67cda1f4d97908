#pragma once

#include <array>
#include <functional>
#include <optional>

#include "terrace/core/grid_geometry.hpp"

namespace terrace::inline analysis {

// A polynomial that stands in for a slow, smooth map of the plane, such as a projection.
class SmoothMap {
 public:
  static constexpr int kMostTerms = 9;  // along each axis

  // The map along one line, by a parameter from -1 to 1.
  struct Curve {
    std::array<MapPoint, 2 * kMostTerms - 1> terms{};
    int count = 0;

    [[nodiscard]] MapPoint at(double t) const {
      MapPoint sum;
      for (int i = count; i-- > 0;) sum = {sum.x * t + terms[i].x, sum.y * t + terms[i].y};
      return sum;
    }
  };

  // Over the square from -1 to 1, with the fewest terms that stay within `tolerance`. Empty if none
  // do.
  static std::optional<SmoothMap> fit(const std::function<MapPoint(MapPoint)>& exact,
                                      double tolerance);

  [[nodiscard]] MapPoint at(MapPoint point) const {
    MapPoint sum;
    for (int j = count_; j-- > 0;) {
      MapPoint row;
      for (int i = count_; i-- > 0;)
        row = {row.x * point.x + terms_[j][i].x, row.y * point.x + terms_[j][i].y};
      sum = {sum.x * point.y + row.x, sum.y * point.y + row.y};
    }
    return sum;
  }
  [[nodiscard]] Curve along_row(double y) const;
  // From the middle at 0 to `end` at 1.
  [[nodiscard]] Curve along_ray(MapPoint end) const;

 private:
  SmoothMap(const std::function<MapPoint(MapPoint)>& exact, int count);

  int count_;
  std::array<std::array<MapPoint, kMostTerms>, kMostTerms> terms_{};  // by powers of y, then of x
};

}  // namespace terrace::inline analysis
