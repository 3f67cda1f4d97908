#include "terrace/wavelet/grid_samples.hpp"

#include <string>

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/core/tile_key.hpp"

namespace terrace::inline wavelet {

void check_grid(const GridShape& shape) {
  if (shape.width < 1 || shape.width > kTileSide || shape.height < 1 || shape.height > kTileSide) {
    throw Error(Fault::kBadRequest, "a grid is " + std::to_string(shape.width) + " by " +
                                        std::to_string(shape.height) + " samples; give 1 to " +
                                        std::to_string(kTileSide) + " each way");
  }
  if (!shape.wanted.empty() && shape.wanted.size() != shape.size()) {
    throw Error(Fault::kBadRequest, "a grid's mask has the wrong size; give one flag a sample");
  }
}

void check_grid(const GridSamples& samples) {
  check_grid(samples.shape);
  if (samples.heights.size() != samples.shape.size()) {
    throw Error(Fault::kBadRequest, "a grid has the wrong number of heights; give one a sample");
  }
  for (std::size_t i = 0; i < samples.heights.size(); ++i) {
    const Ticks height = samples.heights[i];
    if ((height < -limits::kMaxHeight || height > limits::kMaxHeight) && samples.shape.wants(i)) {
      throw Error(Fault::kBadRequest, "a height of " + decimal(to_metres(height).value) +
                                          " m is out of range; mark the sample as void");
    }
  }
}

}  // namespace terrace::inline wavelet
