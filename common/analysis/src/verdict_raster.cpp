#include "terrace/analysis/verdict_raster.hpp"

#include <algorithm>
#include <string>

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"

namespace terrace {

VerdictRaster VerdictRaster::unknown(const GridGeometry& geometry, const Window& window) {
  if (window.area() > limits::kMaxAnalysedSamples) {
    throw Error(Fault::kTooLarge, "the region has over " +
                                      std::to_string(limits::kMaxAnalysedSamples) +
                                      " samples; ask for a smaller one, or for a higher level");
  }
  return {geometry, window, std::vector(window.area(), Verdict::kUnknown)};
}

std::int64_t VerdictRaster::count(Verdict verdict) const {
  return std::ranges::count(cells, verdict);
}

HeightField VerdictRaster::as_field() const {
  return {geometry, window, [this](const Window& part, std::span<double> values) {
            for (auto y = part.y0; y < part.y1; ++y) {
              const Verdict* row = &cells[window.offset_of({part.x0, y})];
              std::transform(row, row + part.width(), &values[part.offset_of({part.x0, y})],
                             [](Verdict verdict) {
                               return verdict == Verdict::kUnknown ? kVoidHeight
                                                                   : static_cast<int>(verdict);
                             });
            }
          }};
}

}  // namespace terrace
