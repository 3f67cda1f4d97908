#include "packed_area.hpp"

#include <algorithm>
#include <cmath>

#include "terrace/core/levels.hpp"

namespace terrace::inline viewer {

DatasetInfo packed_area(Client& client) {
  constexpr int kSteps = 6;
  DatasetInfo area = client.info();
  const Terrain terrain = client.fetch({WholeDataset{}, AutoQuality{}, Via::kGrid});
  const HeightField raster = terrain.raster();
  const Window& window = raster.window;
  area.extent = samples_around(window, area.finest_level - terrain.dataset().finest_level, 0);

  std::vector<Ticks> heights;
  for (int i = 0; i < kSteps * kSteps; ++i) {
    const std::int64_t x = window.x0 + (window.width() - 1) * (i % kSteps) / (kSteps - 1);
    const std::int64_t y = window.y0 + (window.height() - 1) * (i / kSteps) / (kSteps - 1);
    double metres = 0;
    raster.read({x, y, x + 1, y + 1}, {&metres, 1});
    if (!std::isnan(metres)) heights.push_back(static_cast<Ticks>(metres * kTicksPerMetre));
  }
  if (heights.empty()) return area;
  area.lowest = std::ranges::min(heights);
  area.highest = std::ranges::max(heights);
  return area;
}

}  // namespace terrace::inline viewer
