#include "terrace/core/height_field.hpp"

#include <algorithm>

namespace terrace {

std::vector<double> values_in(const HeightField& field, const Window& window) {
  std::vector<double> values(window.area(), kVoidHeight);
  const Window part = window.clipped(field.window);
  if (part.empty()) return values;
  if (part == window) {
    field.read(window, values);
    return values;
  }
  const std::vector<double> inside = values_in(field, part);
  for (auto y = part.y0; y < part.y1; ++y)
    std::copy_n(&inside[part.offset_of({part.x0, y})], part.width(),
                &values[window.offset_of({part.x0, y})]);
  return values;
}

}  // namespace terrace
