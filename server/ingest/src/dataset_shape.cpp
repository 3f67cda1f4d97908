#include "dataset_shape.hpp"

#include "globe.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/core/limits.hpp"

namespace terrace::inline ingestion {

Window window_around(std::span<const Window> windows) {
  Window all;
  for (const Window& window : windows) all = all.joined(window);
  return all;
}

void grow(DatasetInfo& dataset, int level, std::span<const Window> coverage) {
  dataset.finest_level = std::min(dataset.finest_level, level);
  dataset.coarsest_level = std::max(dataset.coarsest_level, level);
  bool fits = within_reach(window_around(coverage)) &&
              dataset.coarsest_level - dataset.finest_level <= limits::kMaxLevel;
  if (fits) {
    const std::optional<Globe> globe = globe_on(dataset, level);
    const Window own = globe ? window_around(globe->folded(coverage)) : window_around(coverage);
    Window added = samples_around(own, level, 0);
    if (dataset.global_grid) {
      // The global grid ends with a repeat of its first column.
      if (globe && own.x1 == globe->turn) added.x1 = globe_on(dataset, 0).value().turn + 1;
    } else if (globe_on(dataset, 0)) {
      added = {dataset.extent.x0, added.y0, dataset.extent.x1, added.y1};
    }
    dataset.extent = dataset.extent.joined(added);
    fits = within_reach(dataset.extent) &&
           within_reach(refined(dataset.extent, -dataset.finest_level));
  }
  if (!fits) {
    throw Error(Fault::kTooLarge,
                "the data lies over " + std::to_string(limits::kMaxCoordinate) +
                    " of its finest samples from the dataset's origin; check its CRS, or "
                    "import it as a dataset of its own");
  }
}

SourceLayer& layer_on(DatasetInfo& dataset, int level) {
  if (dataset.layers.empty()) dataset.layers.emplace_back();
  const auto found = std::ranges::find(dataset.layers, level, &SourceLayer::level);
  return found != dataset.layers.end() ? *found : dataset.layers.emplace_back(level);
}

void add_ground(SourceLayer& layer, Window window) {
  std::vector<Window> parts = parts_of(layer);
  layer.extent = layer.extent.joined(window);
  if (layer.level >= 0) return;
  // The samples that one rectangle around both would add.
  const auto waste = [&](const Window& part) {
    return part.joined(window).area() + part.clipped(window).area() - part.area() - window.area();
  };
  while (!parts.empty()) {
    const auto nearest = std::ranges::min_element(parts, {}, waste);
    if (waste(*nearest) > 0 && parts.size() < limits::kMaxLayerParts) break;
    window = window.joined(*nearest);
    parts.erase(nearest);
  }
  parts.push_back(window);
  layer.parts = parts.size() > 1 ? std::move(parts) : std::vector<Window>();
}

}  // namespace terrace::inline ingestion
