#pragma once

// The height at a point, for every program and route. It is interpolated between the served samples
// of one level: that of the finest source at the point.

#include <optional>

#include "terrace/core/dataset_info.hpp"
#include "terrace/core/interpolation.hpp"

namespace terrace {

// The most that an interpolation can magnify the error of its samples.
double error_gain(Interpolation method);

// A point among the samples of a level.
struct LevelPoint {
  int level = 0;
  GridPoint point;
};

class PointSampler {
 public:
  explicit PointSampler(const DatasetInfo& dataset);

  // From a point of level 0, with no regard to levels under `finest`. Empty outside the dataset.
  [[nodiscard]] std::optional<LevelPoint> locate(GridPoint point, int finest) const;
  [[nodiscard]] std::optional<LevelPoint> locate(GridPoint point) const {
    return locate(point, levels_.front().level);
  }

  // Gives NaN for a void, and nothing for a sample that it does not hold.
  using ReadSample = std::function<std::optional<double>(SamplePos)>;
  // NaN in a void. Empty unless `read` holds every sample that bears on the height.
  [[nodiscard]] std::optional<double> height(const LevelPoint& place, Interpolation method,
                                             const ReadSample& read) const;

 private:
  struct Level {
    int level = 0;
    Window extent;
    std::int64_t turn = 0;  // 0 unless its columns repeat round the Earth
    std::vector<Window> sources;
  };

  std::vector<Level> levels_;  // the finest first
};

}  // namespace terrace
